// A track-circuit receiver: the track is clear once the carrier has been present for long enough.
declare name "receiver";

// The carrier's period in samples. A comb filter passes that period and cancels others.
period = hslider("period", 40, 2, 255, 1) : int : max(2) : min(255);
comb(x) = (x + (x @ period)) * 0.5;

level = abs : *(0.01) : + ~ *(0.99);
present = level : >(0.2);

// Counts the samples since the carrier came, up to the pick-up time.
pickup = 400;
held(on) = (+(1) : min(pickup) : *(on)) ~ _;

process = comb : present : held : >=(pickup);
