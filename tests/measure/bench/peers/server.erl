% server.kl1 in Erlang.
-module(server).
-export([main/0]).

main() ->
    Counter = self(),
    [spawn(fun() -> client(100000, Counter) end) || _ <- lists:seq(1, 100)],
    io:format("~b~n", [counter(100, 0)]).

client(0, Counter) -> Counter ! done;
client(N, Counter) ->
    Counter ! {add, 1, self()},
    receive Now when is_integer(Now) -> client(N - 1, Counter) end.

counter(0, Total) -> Total;
counter(Clients, Total) ->
    receive
        {add, K, From} -> From ! Total + K, counter(Clients, Total + K);
        done -> counter(Clients - 1, Total)
    end.
