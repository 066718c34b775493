// Prints Higuchi's dimension of pin A0, for every 2 s at 250 Hz. For 32-bit boards.
#include <cx_filter.h>
#include <cx_higuchi.h>

const size_t N = 500;
int16_t window[N];
cx_filter_coefficients coefficients;
cx_filter filter;

void setup() {
    Serial.begin(115200);
    cx_filter_corners corners = {250000000, 300000, 70000000, 0}; // in microhertz
    cx_filter_design(&corners, &coefficients);
}

void loop() {
    bool clipped = false;
    cx_filter_init(&filter, -3); // afresh, since sampling paused for the last result
    uint32_t due = micros();
    for (size_t i = 0; i < N; i++, due += 4000) {
        while ((int32_t)(micros() - due) < 0) {
        }
        window[i] = cx_filter_step(&filter, &coefficients, analogRead(A0), &clipped);
    }
    cx_q16 dimension = 0;
    if (!clipped && cx_higuchi(CX_PATH_PLAIN, window, N, 1, 8, &dimension) == CX_OK) {
        Serial.println(dimension / 65536.0);
    }
}
