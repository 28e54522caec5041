* Flour goes from three mills to four towns at the least cost, in tonnes and pounds a tonne.
* The lorries of the river mill and the north mill share a bridge that takes 380 tonnes.
NAME shipping
ROWS
 N cost
 L mill_north
 L mill_river
 L mill_coast
 G town_ashby
 G town_brook
 G town_carse
 G town_dunmow
 L bridge
COLUMNS
 north_to_ashby   cost 4  mill_north 1
 north_to_ashby   town_ashby 1
 north_to_brook   cost 6  mill_north 1
 north_to_brook   town_brook 1  bridge 1
 north_to_carse   cost 9  mill_north 1
 north_to_carse   town_carse 1
 north_to_dunmow  cost 7  mill_north 1
 north_to_dunmow  town_dunmow 1  bridge 1
 river_to_ashby   cost 5  mill_river 1
 river_to_ashby   town_ashby 1
 river_to_brook   cost 3  mill_river 1
 river_to_brook   town_brook 1  bridge 1
 river_to_carse   cost 7  mill_river 1
 river_to_carse   town_carse 1
 river_to_dunmow  cost 8  mill_river 1
 river_to_dunmow  town_dunmow 1  bridge 1
 coast_to_ashby   cost 9  mill_coast 1
 coast_to_ashby   town_ashby 1
 coast_to_brook   cost 7  mill_coast 1
 coast_to_brook   town_brook 1
 coast_to_carse   cost 4  mill_coast 1
 coast_to_carse   town_carse 1
 coast_to_dunmow  cost 5  mill_coast 1
 coast_to_dunmow  town_dunmow 1
RHS
 rhs mill_north 350
 rhs mill_river 420
 rhs mill_coast 300
 rhs town_ashby 220
 rhs town_brook 310
 rhs town_carse 180
 rhs town_dunmow 260
 rhs bridge 380
BOUNDS
 UP bound river_to_brook 250
ENDATA
