:- expects_dialect(swi).

wet(sea.
wet(rain).
atom(wet).
