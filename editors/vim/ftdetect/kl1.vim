autocmd BufNewFile,BufRead *.kl1 setlocal filetype=kl1
