"""The built-ins that compiled code does in line or by a helper, as goals and guards for random programs.

In a template, `<kind>` is an input of that type, `Out` is the result, and any other variable is new. None can
fail, whatever its inputs are.
"""

GOALS: dict[str, list[str]] = {
    "int": [
        "functor(<tree>, _, Out)",
        "functor(<list>, Name, _), atom_table:get_atom_string(Name, S), generic:size(S, Out)",
        "branch(<tree>, <int>, T), arg(2, T, Out)",
        "branch(<tree>, <int>, T), setarg(2, T, Out, <int>, _)",
        "branch(<tree>, <int>, T), T = node(_, Out, _)",
        "branch(<tree>, <int>, T), T = node(L, N, R), functor(R, _, A), Out := N + A",
        "same([<int>, <int>|<list>], L), L = [A, B|_], Out := A - B",
        "same({<int>, <list>}, P), {Out, _} = P",
        "generic:size(<vector>, Out)",
        "generic:vector(<vector>, Out)",
        "generic:string(<string>, N, Bits), Out := N * Bits",
        "generic:element_size(<string>, Out)",
        "generic:join(<string>, \"z\", S), generic:element(S, 0, Out)",
        "generic:size(<string>, N), generic:search_character(<string>, 0, 0, N, Out)",
        "generic:join(<string>, \"abc\", S), generic:search_character(S, 3, 0, 97, Out)",
        "new_vector(V, [<int>|<list>]), vector_element(V, 0, Out)",
        "bytes(<list>, L), new_vector(V, L), generic:size(V, Out)",
        "same(<int>, A), generic:new(float, F, A), generic:sin(F, G), generic:int(G, Out)",
        "same(predicate#(main:same/2), P), generic:arity(P, Out)",
        "current_node(A, B), Out := A + B",
    ],
    "list": [
        "generic:call(predicate#(main:bytes/2), <list>, Out)",
        "same(predicate#(main:bytes/2), P), same({<list>, Out}, V), generic:apply(P, V)",
        "functor_table:(Out =.. ['.', <int>, <list>])",
        "generic:new(merge, {<list>, [<int>]}, Out)",
    ],
    "tree": [
        "branch(<tree>, <int>, T), setarg(3, T, <tree>, Out)",
        "new_functor(A, node, 3), setarg(1, A, <tree>, B), setarg(3, B, leaf, Out)",
        "same([node, <tree>, <int>, leaf], L), functor_table:(Out =.. L)",
        "branch(<tree>, <int>, node(Out, _, _))",
    ],
    "float": [
        "generic:add(<float>, <float>, Out)",
        "generic:multiply(<float>, 0.25, A), generic:cos(A, Out)",
        "generic:minus(<float>, Out)",
    ],
    "vector": [
        "generic:split(<vector>, 2, A, B), generic:join(B, A, Out)",
        "generic:set_element(<vector>, 1, Old, New, Out), New := Old + 1",
    ],
    "string": [
        "bytes(<list>, L), new_string(Out, L, 8)",
        "new_string(S, L, 8), bytes([<int>], L), generic:join(S, \"!\", Out)",
        "generic:join(<string>, <string>, S), generic:size(S, N), generic:split(S, ~(N / 2), _, Out)",
        "generic:join(<string>, \"?\", S), set_string_element(S, 0, ~((<int>) /\\ 127), Out)",
        "atom_table:make_atom(<string>, A), atom_table:get_atom_string(A, Out)",
    ],
}

GUARDS = [
    "functor(<tree>, node, 3)",
    "functor(<list>, _, 0)",
    "arg(2, <tree>, 1)",
    "<tree> \\= <tree>",
    "<vector> \\= <tree>",
    "compare(<tree>, <tree>, 0)",
    "f(<int>, <string>, <float>) @< f(<int>, <string>, <float>)",
    "<vector> @=< <vector>",
    '<string> = "ab"',
    "<string> = <string>",
    "string(<string>, 2, _)",
    "vector(<vector>, 3)",
    "string_less_than(<string>, <string>)",
    "generic:not_less_than(<string>, <string>)",
    "generic:greater_than(<float>, <float>)",
    "generic:element(<vector>, 1):3",
    "generic:string(<string>):0:_",
]

SUPPORT = """\
same(X, Y) :- Y = X.
branch(T, N, Out) :- wait(T) | Out = node(T, N, leaf).
bytes([], Out) :- Out = [].
bytes([N|Ns], Out) :- B := N /\\ 127 | Out = [B|Bs], bytes(Ns, Bs)."""
