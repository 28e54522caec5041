* A day's baking, with one of most things that MPS can say.
NAME          BAKERY
OBJSENSE
    MAX
ROWS
 N  profit
 L  flour
 L  oven
 G  orders
 E  dough
COLUMNS
    bread     profit    2.5            flour     0.5
    bread     oven      1              orders    1
    bread     dough     1
    MARKER    'MARKER'                 'INTORG'
    cake      profit    6              flour     0.75
    cake      oven      3
    MARKER    'MARKER'                 'INTEND'
    rolls     profit    1.25           flour     0.25
    rolls     orders    1              dough     -2
    spare     dough     1
RHS
    RHS       profit    10             flour     40
    RHS       oven      1200.5         orders    12
RANGES
    RNG       orders    48
BOUNDS
 UP BND       cake      8
 LO BND       rolls     2
 FR BND       spare
ENDATA
