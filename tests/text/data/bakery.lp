\Problem name: BAKERY
\ The same model as bakery.mps.
Maximize
 profit: 2.5 bread + 6 cake + 1.25 rolls - 10
Subject To
 flour: 0.5 bread + 0.75 cake + 0.25 rolls <= 40
 oven: bread + 3 cake
   <= 1200.5
 orders: 12 <= bread + rolls <= 60
 dough: bread - 2 rolls + spare = 0
Bounds
 0 <= cake <= 8
 rolls >= 2
 spare free
Generals
 cake
End
