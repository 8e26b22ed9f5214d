% Dates
:- module('$dates', [date_time_stamp/2, stamp_date_time/3, date_time_value/3, day_of_the_week/2]).

% A date is `date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Summer)`, with the offset in seconds west of
% Greenwich. No time zones are known, so local time is UTC.
date_time_stamp(date(Year, Month, Day), Stamp) :- date_time_stamp(date(Year, Month, Day, 0, 0, 0, 0, -, -), Stamp).
date_time_stamp(date(Year, Month, Day, Hour, Minute, Second, Offset, _, _), Stamp) :-
    days(Year, Month, Day, Days), maplist(or_zero, [Hour, Minute, Second, Offset], [H, M, S, West]),
    Stamp is float(86400*Days+3600*H+60*M+S+West).

or_zero(Given, Number) :- ( number(Given) -> Number = Given ; Number = 0 ).

% Since 1970. Years are counted from March, so that the leap day is the last.
days(Year, Month, Day, Days) :-
    Months is 12*Year+Month-3, Y is Months div 12, M is Months mod 12,
    Days is 365*Y+Y div 4-Y div 100+Y div 400+(153*M+2)//5+Day-719469.

stamp_date_time(Stamp, date(Year, Month, Day, Hour, Minute, Second, West, Name, Summer), Zone) :-
    (   integer(Zone) -> West = Zone, Name = (-), Summer = (-)
    ;   Zone == 'UTC' -> West = 0, Name = Zone, Summer = (-)
    ;   Zone = local -> West = 0, Name = 'UTC', Summer = false
    ;   domain_error(timezone, Zone)
    ),
    Local is Stamp-West, Minutes is floor(Local) div 60, Second is float(Local-60*Minutes),
    Minute is Minutes mod 60, Hour is Minutes div 60 mod 24, Days is Minutes div 1440,
    Latest is 12*1970+Days*4800 div 146097+2, month_of(Days, Latest, Months, Day), Year is (Months-1) div 12, Month is Months-12*Year.

month_of(Days, Guess, Months, Day) :-
    days(0, Guess, 1, First), ( First =< Days -> Months = Guess, Day is Days-First+1 ; Earlier is Guess-1, month_of(Days, Earlier, Months, Day) ).

date_time_value(Key, Date, Value) :-
    Date =.. [date|Fields],
    (   nth1(At, [year, month, day, hour, minute, second, utc_offset, time_zone, daylight_saving], Key), nth1(At, Fields, Value), Value \== (-)
    ;   Key = date, Fields = [Year, Month, Day|_], Value = date(Year, Month, Day)
    ;   Key = time, Fields = [_, _, _, Hour, Minute, Second|_], Value = time(Hour, Minute, Second)
    ).

day_of_the_week(date(Year, Month, Day), Weekday) :- days(Year, Month, Day, Days), Weekday is (Days+3) mod 7+1.
