/* The firmware's core as a program, so that sanitizers can watch it: one request on standard input for each tick. */
#include <stdio.h>
#include <stdlib.h>

#include "core.h"

int main(int argc, char **argv) {
    static const Board board = {BOARD_SIMULATED, 4, 12, 3300};
    const Drive *drives[] = {&pneumatic_drive, &tendon_drive, &stepper_drive};
    struct {
        int16_t sensors[MAX_SENSORS];
        uint16_t emg[TICK_MS][4], emergency, count;
    } request;
    struct {
        int16_t switches, motors[FINGERS], count;
        uint8_t bytes[256];
    } reply;
    if (argc != 2) return 2;
    core_start(&board, drives[atoi(argv[1])], false);
    while (fread(&request, sizeof request, 1, stdin)) {
        while (request.count--) core_receive((uint8_t)getchar());
        for (int n = 0; n < TICK_MS; n++) core_scan(request.emg[n]);
        Outputs out;
        core_tick(request.sensors, request.emergency, &out);
        reply.switches = out.switches;
        for (int n = 0; n < FINGERS; n++) reply.motors[n] = out.motors[n];
        for (reply.count = 0; core_transmit(&reply.bytes[reply.count]);) reply.count++;
        fwrite(&reply, 14 + (size_t)reply.count, 1, stdout);
        fflush(stdout);
    }
    return 0;
}
