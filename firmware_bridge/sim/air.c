/* The 2.4 GHz channel: air time, ramp-up, collisions, loss, and jitter in the timestamps. */
#include "world.h"

#define SEND_JITTER_S 2e-6   /* either way; common to all who hear the packet */
#define HEAR_DELAY_S 1e-6    /* in every receiver */
#define HEAR_JITTER_S 1e-6   /* either way; each receiver's own */
#define PACKET_WORK_S 100e-6 /* a guess at the CPU's time to build or take in one packet */
#define ARMING_S 40e-6
#define FADE_CYCLES 4.0 /* a fade's mean length */

static double either_way(World *world, double most)
{
    return most * (2 * world_uniform(world) - 1);
}

bool hal_radio_send(Board *board, const uint8_t *payload, size_t size, uint32_t on_air)
{
    World *world = board->world;
    board->cpu += PACKET_WORK_S;
    double address_ends = board_time_of(board, on_air) + either_way(world, SEND_JITTER_S);
    if (address_ends - (ADDRESS_US + RAMP_UP_US) * 1e-6 < board->cpu + ARMING_S) {
        world->late_sends++;
        return false;
    }
    board->outgoing.size = (uint8_t)size;
    put_bytes(board->outgoing.payload, payload, size);
    board->on_air_soon = true;
    board->address_ends = address_ends;
    board->packet_ends = address_ends + (12.5 + 4 * (double)size) * 1e-6;
    board->deaf_from = board->cpu;
    board->deaf_until = board->packet_ends + RAMP_UP_US * 1e-6;
    return true;
}

bool hal_radio_receive(Board *board, RadioPacket *packet)
{
    if (board->inbox_count == 0)
        return false;
    *packet = board->inbox[0];
    board->inbox_count--;
    for (size_t i = 0; i < board->inbox_count; i++)
        board->inbox[i] = board->inbox[i + 1];
    board->cpu += PACKET_WORK_S;
    return true;
}

static double packet_begins(const Board *sender)
{
    return sender->address_ends - ADDRESS_US * 1e-6;
}

static bool collides(World *world, const Board *sender)
{
    for (const Board *other = world->boards; other < world->boards + BOARD_COUNT; other++)
        if (other != sender && packet_begins(other) < sender->packet_ends &&
            other->packet_ends > packet_begins(sender))
            return true;
    return false;
}

/* A fade, as when a leg comes between two antennas, cuts one device's link both ways. */
static void update_fades(World *world)
{
    double share = world->loss / 2;
    for (Board *device = world->boards; device < world->boards + DEVICE_COUNT; device++)
        if (world_uniform(world) < (device->fading ? 1 : share / (1 - share)) / FADE_CYCLES)
            device->fading = !device->fading;
}

static void deliver(World *world, const Board *sender, Board *receiver)
{
    const Board *device = sender->id == COORDINATOR ? receiver : sender;
    double share = world->loss / 2;
    bool lost = device->fading || device->out_of_reach || world_uniform(world) < share / (1 - share);
    bool deaf = receiver->deaf_from < sender->packet_ends && receiver->deaf_until > packet_begins(sender);
    if (lost || deaf || !receiver->powered || receiver->inbox_count == INBOX_SIZE)
        return;
    RadioPacket *packet = &receiver->inbox[receiver->inbox_count++];
    *packet = sender->outgoing;
    packet->heard_at =
        board_timer(receiver, sender->address_ends + HEAR_DELAY_S + either_way(world, HEAR_JITTER_S));
}

void air_step(World *world)
{
    for (Board *sender = world->boards; sender < world->boards + BOARD_COUNT; sender++) {
        if (!sender->on_air_soon || sender->packet_ends > world->now)
            continue;
        sender->on_air_soon = false;
        world->air_time += sender->packet_ends - packet_begins(sender);
        if (collides(world, sender)) {
            world->collisions++;
        } else if (sender->id == COORDINATOR) {
            update_fades(world);
            for (size_t device = 0; device < DEVICE_COUNT; device++)
                deliver(world, sender, &world->boards[device]);
        } else {
            deliver(world, sender, &world->boards[COORDINATOR]);
        }
    }
}
