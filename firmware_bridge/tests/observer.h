/* The host's end of a simulated network. It judges the serial bytes against the truth: each simulated
 * sensor reports its own number and the true time of the sample, in place of a motion. */
#ifndef OBSERVER_H
#define OBSERVER_H

#include "world.h"

typedef struct {
    double count, sum, sum_of_squares, largest;
} Tally;

typedef struct {
    unsigned delivered, lost, healths;
    double last_measured; /* true time; 0 before the first */
    double longest_gap;
    uint8_t last_index;
    uint8_t health[HEALTH_SIZE];
} Stream;

typedef struct {
    World world;
    FrameReader reader;
    bool in_sequence;
    uint16_t next_sequence;
    Frame reply, status;
    unsigned replies;

    /* Since observer_begin(). */
    double began;
    Stream streams[DEVICE_COUNT];
    Tally stamp_error_us; /* a sample's time against the coordinator's clock */
    Tally sync_error_us;  /* between the network times of two devices, at one instant */
    Tally range_error_m;
    Tally latency_ms; /* from a sample being ready to its last byte at the host */
} Observer;

/* Powers a fresh network, runs it for a second, and begins measuring. */
Observer *observer_start(double loss, double wrap_at);
void observer_begin(Observer *observer);
void observer_run(Observer *observer, double seconds);
/* Sends a command, runs until it is answered, and returns the reply's code. */
uint8_t observer_command(Observer *observer, uint8_t version, uint8_t type, const uint8_t *body, uint8_t size);

double rate_hz(const Observer *observer, size_t device);
double mean(const Tally *tally);
double rms(const Tally *tally);

#endif
