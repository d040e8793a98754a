% Speeds are in cm/s, and decelerations in cm/s^2.
KMH = 250 / 9;

HIGHEST_SPEED_KMH = uint8(100);
LONGEST_DISTANCE_M = uint16(2000);

LINE_SPEED = uint16(floor(100 * KMH));
RESTRICTED_SPEED = uint16(floor(25 * KMH));
RAIN_PLATFORM_SPEED = uint16(floor(40 * KMH));
EMERGENCY_MARGIN = uint16(floor(5 * KMH));

DRY_DECELERATION = uint8(100);
WET_DECELERATION = uint8(70);
