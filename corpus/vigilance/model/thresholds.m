% Above this speed the driver is checked by time, and otherwise by distance.
TIME_CHECK_KMH = uint16(100);

MIN_TIME_MS = uint32(2500);
MAX_TIME_MS = uint32(30000);
MIN_DISTANCE_DM = uint32(700);
MAX_DISTANCE_DM = uint32(8300);

% The longest press that counts.
MAX_PRESS_MS = uint32(1000);
