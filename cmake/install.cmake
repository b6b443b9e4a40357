# The installed tree, which may be moved, and the Debian package.
#
# The libraries go in lib/ on every system, since kl1c looks for them there. What they need from other packages
# is named by its versioned file, so that a user needs no development packages.

include(CMakePackageConfigHelpers)

install(TARGETS kl1c mgtp RUNTIME DESTINATION bin)
install(TARGETS kl1 ARCHIVE DESTINATION lib)
install(DIRECTORY runtime/include/kl1 lib/memo/include/kl1 DESTINATION include)
install(FILES docs/man/kl1c.1 docs/man/mgtp.1 DESTINATION share/man/man1)
install(FILES LICENSE DESTINATION share/doc/kl1 RENAME copyright)
include(cmake/notices.cmake)
install(DIRECTORY editors DESTINATION share/kl1)
install(FILES README.md DESTINATION share/doc/kl1)
install(DIRECTORY docs examples DESTINATION share/doc/kl1 PATTERN man EXCLUDE)

set(needed_libraries ${KL1_BOOST_CONTEXT})
set(pkg_config_modules kl1)
if(KL1_JIT)
  install(TARGETS kl1_compiler kl1_jit ARCHIVE DESTINATION lib)
  list(APPEND needed_libraries ${KL1_FMT} ${KL1_LLVM})
  list(APPEND pkg_config_modules kl1-jit)
endif()
foreach(module IN LISTS pkg_config_modules)
  configure_file(cmake/${module}.pc.in ${module}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${module}.pc DESTINATION lib/pkgconfig)
endforeach()

configure_package_config_file(cmake/kl1-config.cmake.in package/kl1-config.cmake INSTALL_DESTINATION lib/cmake/kl1)
write_basic_package_version_file(package/kl1-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION lib/cmake/kl1)
install(FILES cmake/kl1-functions.cmake DESTINATION lib/cmake/kl1)

if(NOT DPKG_QUERY OR NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

# dpkg-shlibdeps adds what the commands link with, but cannot see what the static libraries need.
set(depends "g++ (>= 4:12)")
execute_process(COMMAND ${DPKG_QUERY} --search ${needed_libraries} OUTPUT_VARIABLE owners ERROR_QUIET)
string(REGEX MATCHALL "(^|\n)[^:\n]+" owners "${owners}")
foreach(owner IN LISTS owners)
  string(STRIP "${owner}" owner)
  string(APPEND depends ", ${owner}")
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The KL1 authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "compiler and runtime for the concurrent logic language KL1")
set(CPACK_PACKAGE_DESCRIPTION "It has the compiler kl1c, the theorem prover mgtp, and libraries for running KL1 inside C++.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${depends}")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libsqlite3-0)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, pkgconf")
if(KL1_MPI)
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", openmpi-bin")
endif()
include(CPack)
