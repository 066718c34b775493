/* Private: how either seizure detector gathers its channels' votes into the stream's alarm. */
#ifndef CX_BALLOT_H
#define CX_BALLOT_H

#include "cx_measure.h"

typedef struct {
    cx_detector detector;
    cx_alarm alarm;
    cx_votes votes;
    bool voted; /* any channel, on the windows at hand */
} cx_ballot;

/* A seizure may well pass the limit for artefacts, so that flag does not stop a vote. */
bool cx_ballot_trusts(const cx_window *window);

void cx_ballot_vote(cx_ballot *ballot, cx_rise rise);

/* Call it for every window, after any vote. On the last channel it judges the alarm. */
void cx_ballot_close(cx_ballot *ballot, cx_window *window);

void cx_ballot_save(const cx_ballot *ballot, cx_writer *writer);

#endif
