area(Side, Area) :- Area := Side * Side.
