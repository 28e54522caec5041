Optimal - objective value 185.50000000
      0 flour               35.5                       0
      1 oven                  82                       0
      2 orders                60                     2.5
      3 dough                  0                       0
      0 bread                 58                       0
      1 cake                   8                       6
      2 rolls                  2                   -1.25
      3 spare                -54                       0
