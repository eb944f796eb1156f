/* Enhanced ShockBurst packets at 2 Mbit/s. The timer starts each transmission and stamps each reception
 * through PPI, so neither depends on when an interrupt is served. */
#include "board.h"
#include "schedule.h"

enum {
    BEACON_PIPE = 0,
    REPORT_PIPE = 1,
    MODE_2_MBIT = 1,
    READY_START = 1 << 0,
    END_DISABLE = 1 << 1,
    INTERRUPT_ON_END = 1 << 3,
    STATE_DISABLED = 0,
    ARMING_US = 40,   /* the least notice at which the timer is surely set before its moment */
    QUEUE_SIZE = 8,   /* divides 256 */
    DISABLE_SPINS = 50,
};

typedef struct {
    uint8_t size;
    uint8_t control; /* packet id and acknowledgement bit, both unused: beacons acknowledge */
    uint8_t payload[RADIO_PAYLOAD_MAX];
} AirPacket;

static AirPacket air;
static RadioPacket queue[QUEUE_SIZE];
static volatile uint8_t queued, taken;
static volatile bool sending;

static void turn_off(void)
{
    RADIO_SHORTS = 0;
    RADIO_DISABLE = 1;
    for (int spins = 0; spins < DISABLE_SPINS && RADIO_STATE != STATE_DISABLED; spins++) {
    }
    RADIO_EVENT_END = 0;
}

static void listen(void)
{
    PPI_CHENCLR = 1u << PPI_SEND;
    sending = false;
    turn_off();
    RADIO_SHORTS = READY_START;
    RADIO_RXEN = 1;
}

void radio_start(bool is_coordinator)
{
    RADIO_MODE = MODE_2_MBIT;
    RADIO_TXPOWER = 4; /* dBm, the most: the body is often in the way */
    RADIO_FREQUENCY = board_channel();
    RADIO_PCNF0 = 0x00030006; /* 6 bits of length, 3 of control */
    RADIO_PCNF1 = 0x01040000 | RADIO_PAYLOAD_MAX; /* 5-byte address, high bit first */
    RADIO_CRCCNF = 2;
    RADIO_CRCPOLY = 0x11021;
    RADIO_CRCINIT = 0xFFFF;
    /* 5A and 36 five times over, with the bits of each byte reversed. */
    RADIO_BASE0 = 0x5A5A5A5A;
    RADIO_BASE1 = 0x6C6C6C6C;
    RADIO_PREFIX0 = 0x6C5A;
    RADIO_TXADDRESS = is_coordinator ? BEACON_PIPE : REPORT_PIPE;
    RADIO_RXADDRESSES = 1u << (is_coordinator ? REPORT_PIPE : BEACON_PIPE);
    RADIO_PACKETPTR = ADDRESS_OF(air);

    ppi_connect(PPI_SEND, &TIMER_EVENT_COMPARE(CLOCK_TIMER, CC_SEND), &RADIO_TXEN);
    ppi_connect(PPI_PACKET_HEARD, &RADIO_EVENT_ADDRESS, &TIMER_CAPTURE(CLOCK_TIMER, CC_PACKET_HEARD));
    PPI_CHENSET = 1u << PPI_PACKET_HEARD;
    RADIO_INTENSET = INTERRUPT_ON_END;
    listen();
    NVIC_ISER = 1u << IRQ_RADIO;
}

void radio_interrupt(void)
{
    if (!RADIO_EVENT_END)
        return;
    RADIO_EVENT_END = 0;
    if (sending) {
        listen();
        return;
    }
    barrier();
    if (RADIO_CRCSTATUS && air.size <= RADIO_PAYLOAD_MAX && (uint8_t)(queued - taken) < QUEUE_SIZE) {
        RadioPacket *packet = &queue[queued % QUEUE_SIZE];
        packet->heard_at = TIMER_CC(CLOCK_TIMER, CC_PACKET_HEARD);
        packet->size = air.size;
        put_bytes(packet->payload, air.payload, air.size);
        queued++;
    }
    barrier();
    RADIO_START = 1;
}

bool hal_radio_send(Board *board, const uint8_t *payload, size_t size, uint32_t on_air)
{
    uint32_t ramp_at = on_air - ADDRESS_US - RAMP_UP_US;
    interrupts_off();
    bool in_time = !reached(hal_now(board) + ARMING_US, ramp_at);
    if (in_time) {
        turn_off();
        sending = true;
        RADIO_SHORTS = READY_START | END_DISABLE;
        TIMER_CC(CLOCK_TIMER, CC_SEND) = ramp_at;
        TIMER_EVENT_COMPARE(CLOCK_TIMER, CC_SEND) = 0;
        PPI_CHENSET = 1u << PPI_SEND;
    }
    interrupts_on();
    if (in_time) {
        /* The radio reads the packet only after its ramp-up, which is several times this copy. */
        air.size = (uint8_t)size;
        air.control = 0;
        put_bytes(air.payload, payload, size);
    }
    return in_time;
}

bool hal_radio_receive(Board *board, RadioPacket *packet)
{
    (void)board;
    if (queued == taken)
        return false;
    barrier();
    *packet = queue[taken % QUEUE_SIZE];
    barrier();
    taken++;
    return true;
}
