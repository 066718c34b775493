#include "cx_ballot.h"

#include "cx_kinds.h"

bool cx_ballot_trusts(const cx_window *window) {
    return !window->clipped && !(window->flags & (CX_NO_SIGNAL | 1U << CX_FLAG_SETTLING)) &&
           cx_window_is_eeg(window);
}

void cx_ballot_vote(cx_ballot *ballot, cx_rise rise) {
    ballot->voted = true;
    ballot->votes.weak = (uint8_t)(ballot->votes.weak + (rise != CX_RISE_NONE));
    ballot->votes.strong = (uint8_t)(ballot->votes.strong + (rise == CX_RISE_STRONG));
}

void cx_ballot_close(cx_ballot *ballot, cx_window *window) {
    if (!(window->flags & CX_NO_SIGNAL) && cx_window_is_eeg(window)) {
        ballot->votes.present++;
    }
    if (window->channel + 1 == window->config->channels) {
        window->alarm = &ballot->alarm;
        window->alarm_judged = true;
        window->alarm_changed = cx_alarm_judge(&ballot->alarm, &ballot->detector, &ballot->votes);
        window->alarm_trusted = ballot->voted;
        ballot->votes = (cx_votes){0};
        ballot->voted = false;
    }
}

void cx_ballot_save(const cx_ballot *ballot, cx_writer *writer) {
    const cx_alarm *alarm = &ballot->alarm;
    cx_put(writer, alarm->ongoing, 1);
    cx_put(writer, alarm->since_onset, 4);
    cx_put(writer, alarm->since_rise, 4);
    cx_put(writer, alarm->strong, 2);
    cx_put(writer, alarm->weak, 2);
    cx_put(writer, alarm->rest, 2);
}
