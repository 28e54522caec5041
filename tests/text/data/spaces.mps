NAME          TWO OATS
ROWS
 N  ALL COST
 G  MIN FAT
COLUMNS
    OAT 1     ALL COST            2.   MIN FAT             1.
    OAT 2     ALL COST            5.   $ the dearer one
              MIN FAT          .4D+1
RHS
              MIN FAT             8.
BOUNDS
 UP BND 1     OAT 2               3.
ENDATA
