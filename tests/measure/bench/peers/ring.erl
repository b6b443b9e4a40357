% ring.kl1 in Erlang.
-module(ring).
-export([main/0]).

main() ->
    First = ring(1000, self()),
    First ! 0,
    io:format("~b~n", [laps(First, 40000)]).

ring(0, Next) -> Next;
ring(N, Next) -> ring(N - 1, spawn(fun() -> relay(Next) end)).

relay(Next) ->
    receive X -> Next ! X + 1 end,
    relay(Next).

laps(_, 1) -> receive X -> X end;
laps(First, N) ->
    receive X -> First ! X end,
    laps(First, N - 1).
