/* Prints the left leg's phase 200 times, with libzmq and msgpack-c.
 *
 *   cc subscriber.c -o subscriber -lzmq -lmsgpackc    (from msgpack-c 6 on: -lmsgpack-c)
 *   ./subscriber [ENDPOINT]
 */
#include <msgpack.h>
#include <stdio.h>
#include <string.h>
#include <zmq.h>

/* Returns 0 if the field is missing or nil, which means "not known". */
static int number(const msgpack_object *map, const char *name, double *value) {
    for (uint32_t i = 0; map->type == MSGPACK_OBJECT_MAP && i < map->via.map.size; i++) {
        const msgpack_object_kv *field = &map->via.map.ptr[i];
        if (field->key.type == MSGPACK_OBJECT_STR && field->key.via.str.size == strlen(name) &&
            !memcmp(field->key.via.str.ptr, name, strlen(name)) && field->val.type == MSGPACK_OBJECT_FLOAT64) {
            *value = field->val.via.f64;
            return 1;
        }
    }
    return 0;
}

int main(int argc, char **argv) {
    void *context = zmq_ctx_new();
    void *socket = zmq_socket(context, ZMQ_SUB);
    int patience_ms = 30000;
    zmq_setsockopt(socket, ZMQ_RCVTIMEO, &patience_ms, sizeof patience_ms);
    zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "phase/left", strlen("phase/left"));
    int failed = zmq_connect(socket, argc > 1 ? argv[1] : "tcp://127.0.0.1:5556");

    zmq_msg_t topic, payload;
    msgpack_unpacked message;
    zmq_msg_init(&topic);
    zmq_msg_init(&payload);
    msgpack_unpacked_init(&message);
    for (int count = 0; count < 200 && !failed; count++) {
        double t, phase;
        failed = zmq_msg_recv(&topic, socket, 0) < 0 || zmq_msg_recv(&payload, socket, 0) < 0;
        if (failed || msgpack_unpack_next(&message, zmq_msg_data(&payload), zmq_msg_size(&payload), NULL) !=
                          MSGPACK_UNPACK_SUCCESS)
            continue;
        if (number(&message.data, "t", &t) && number(&message.data, "phase", &phase))
            printf("%.3f s: phase %.3f\n", t, phase);
        else
            puts("phase unknown");
    }
    if (failed)
        fprintf(stderr, "Nothing came (%s); is the service running?\n", zmq_strerror(zmq_errno()));

    msgpack_unpacked_destroy(&message);
    zmq_msg_close(&topic);
    zmq_msg_close(&payload);
    zmq_close(socket);
    zmq_ctx_term(context);
    return failed != 0;
}
