/*
 * Restores film from 3:2 telecine, using nothing but Intel's headers (Debian: libmfx-dev).
 *
 *     cc examples/inverse_telecine.c -I/usr/include/mfx -Lzig/zig-out/lib -lptir -o inverse_telecine
 *     LD_LIBRARY_PATH=zig/zig-out/lib ./inverse_telecine [auto|software|hardware]
 */
#include <mfxplugin.h>
#include <mfxvideo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 720, HEIGHT = 480, FRAME_BYTES = WIDTH * HEIGHT * 3 / 2 };
enum { PICTURES = 48, FRAMES = PICTURES * 5 / 4 };

#define CHECK(call) check(call, #call)

static void check(mfxStatus status, const char *call) {
    if (status >= MFX_ERR_NONE) return;
    fprintf(stderr, "%s failed with status %d\n", call, status);
    exit(1);
}

/* Draws every second line of a film picture: slanted stripes that slide to the left. */
static void draw_field(mfxU8 *nv12, int picture, int first_line) {
    for (int y = first_line; y < HEIGHT * 3 / 2; y += 2)
        for (int x = 0; x < WIDTH; x++)
            nv12[y * WIDTH + x] = y < HEIGHT ? 32 + 4 * abs((x + y + 7 * picture) % 96 - 48) : 128;
}

/* Stands in for a decoder: each five frames carry four pictures. */
static void read_frame(mfxFrameSurface1 *surface, int frame) {
    static const int top[5] = {0, 1, 1, 2, 3}, bottom[5] = {0, 1, 2, 3, 3};
    draw_field(surface->Data.Y, frame / 5 * 4 + top[frame % 5], 0);
    draw_field(surface->Data.Y, frame / 5 * 4 + bottom[frame % 5], 1);
    surface->Data.TimeStamp = (mfxU64)frame * 3003;
}

static int is_picture(const mfxFrameSurface1 *surface, int picture) {
    static mfxU8 original[FRAME_BYTES];
    draw_field(original, picture, 0);
    draw_field(original, picture, 1);
    return memcmp(surface->Data.Y, original, FRAME_BYTES) == 0;
}

typedef struct {
    mfxFrameSurface1 *surfaces;
    int count;
} Pool;

static Pool allocate_pool(const mfxFrameAllocRequest *request) {
    Pool pool = {calloc(request->NumFrameSuggested, sizeof *pool.surfaces), request->NumFrameSuggested};
    for (int i = 0; i < pool.count; i++) {
        mfxU8 *pixels = malloc(FRAME_BYTES);
        if (!pool.surfaces || !pixels) CHECK(MFX_ERR_MEMORY_ALLOC);
        pool.surfaces[i].Info = request->Info;
        pool.surfaces[i].Data.Y = pixels;
        pool.surfaces[i].Data.UV = pixels + WIDTH * HEIGHT;
        pool.surfaces[i].Data.Pitch = WIDTH;
    }
    return pool;
}

/* A pool of the size that QueryIOSurf gives always has one. */
static mfxFrameSurface1 *find_unlocked(Pool pool) {
    for (int i = 0; i < pool.count; i++)
        if (!pool.surfaces[i].Data.Locked) return &pool.surfaces[i];
    CHECK(MFX_ERR_NOT_FOUND);
    return NULL;
}

static void free_pool(Pool pool) {
    for (int i = 0; i < pool.count; i++) free(pool.surfaces[i].Data.Y);
    free(pool.surfaces);
}

static mfxVideoParam film_parameters(void) {
    mfxVideoParam parameters = {.IOPattern = MFX_IOPATTERN_IN_SYSTEM_MEMORY | MFX_IOPATTERN_OUT_SYSTEM_MEMORY};
    mfxFrameInfo *in = &parameters.vpp.In, *out = &parameters.vpp.Out;
    in->FourCC = MFX_FOURCC_NV12;
    in->ChromaFormat = MFX_CHROMAFORMAT_YUV420;
    in->Width = in->CropW = WIDTH;
    in->Height = in->CropH = HEIGHT;
    in->PicStruct = MFX_PICSTRUCT_FIELD_TFF;
    in->FrameRateExtN = 30000;
    in->FrameRateExtD = 1001;
    *out = *in;
    out->PicStruct = MFX_PICSTRUCT_PROGRESSIVE;
    out->FrameRateExtN = 24000; /* These two rates choose MFX_DEINTERLACING_24FPS_OUT. */
    return parameters;
}

int main(int argc, char **argv) {
    const char *choice = argc > 1 ? argv[1] : "auto";
    mfxIMPL implementation = MFX_IMPL_AUTO;
    if (strcmp(choice, "software") == 0) implementation = MFX_IMPL_SOFTWARE;
    if (strcmp(choice, "hardware") == 0) implementation = MFX_IMPL_HARDWARE;

    mfxSession session;
    mfxVersion version = {{.Minor = 15, .Major = 1}};
    mfxVideoParam parameters = film_parameters();
    mfxFrameAllocRequest requests[2];
    CHECK(MFXInit(implementation, &version, &session));
    CHECK(MFXVideoUSER_Load(session, &MFX_PLUGINID_ITELECINE_HW, 1));
    CHECK(MFXVideoVPP_Query(session, &parameters, &parameters));
    CHECK(MFXVideoVPP_QueryIOSurf(session, &parameters, requests));
    CHECK(MFXVideoVPP_Init(session, &parameters));
    Pool inputs = allocate_pool(&requests[0]), outputs = allocate_pool(&requests[1]);

    int written = 0, exact = 0;
    for (int frame = 0; frame <= FRAMES; frame++) {
        /* After the last frame, a null input drains the rest. */
        mfxFrameSurface1 *in = frame < FRAMES ? find_unlocked(inputs) : NULL;
        if (in) read_frame(in, frame);
        for (;;) {
            mfxFrameSurface1 *out;
            mfxSyncPoint done;
            mfxStatus status = MFXVideoVPP_RunFrameVPPAsyncEx(session, in, find_unlocked(outputs), &out, &done);
            if (status == MFX_ERR_MORE_DATA) break;
            CHECK(status);
            CHECK(MFXVideoCORE_SyncOperation(session, done, MFX_INFINITE));
            exact += is_picture(out, written++);
        }
    }

    CHECK(MFXVideoVPP_Close(session));
    CHECK(MFXVideoUSER_UnLoad(session, &MFX_PLUGINID_ITELECINE_HW));
    CHECK(MFXClose(session));
    free_pool(inputs);
    free_pool(outputs);
    printf("%d frames in, %d out, %d of them the original picture bit for bit\n", FRAMES, written, exact);
    return written == PICTURES && exact == PICTURES ? 0 : 1;
}
