/*
 * ptir: what the library adds to the Intel Media SDK's video processing API.
 *
 * The MFX* calls, structs and statuses are declared by Intel's headers (Debian: libmfx-dev).
 * A program that needs only those does not need this file.
 *
 * Ownership: the caller owns every struct, extension buffer and surface. Parameters are copied
 * during the call. A surface, with the buffers attached to it, must stay in place while its
 * Data.Locked is above zero. Strings that the library returns belong to the library.
 *
 * Zero is the default for every field, and reserved fields must be zero.
 */
#ifndef PTIR_H
#define PTIR_H

#include <mfxplugin.h>
#include <mfxvideo.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Planar Y, Cb, Cr in Data.Y, U and V, for any Info.ChromaFormat (4:0:0, 4:2:0, 4:2:2, 4:4:4,
 * 4:1:1) and any Info.BitDepthLuma from 8 to 16; above 8 bits a sample takes two bytes. The chroma
 * pitch is the luma pitch in samples divided by the subsampling, rounded up, unless a
 * ptirExtChromaPitch gives another.
 */
enum { PTIR_FOURCC_PLANAR = MFX_MAKEFOURCC('P', 'L', 'N', 'R') };

enum {
    PTIR_EXTBUFF_OPTIONS = MFX_MAKEFOURCC('P', 'T', 'O', 'P'),
    PTIR_EXTBUFF_STREAM_INFO = MFX_MAKEFOURCC('P', 'T', 'S', 'I'),
    PTIR_EXTBUFF_FINDINGS = MFX_MAKEFOURCC('P', 'T', 'F', 'I'),
    PTIR_EXTBUFF_RECIPES = MFX_MAKEFOURCC('P', 'T', 'R', 'E'),
    PTIR_EXTBUFF_CHROMA_PITCH = MFX_MAKEFOURCC('P', 'T', 'C', 'P'),
    PTIR_EXTBUFF_CORRECTION = MFX_MAKEFOURCC('P', 'T', 'C', 'O')
};

enum { PTIR_QUALITY_FAST = 1, PTIR_QUALITY_BALANCED = 2, PTIR_QUALITY_BEST = 3 };

enum { PTIR_BACKEND_AUTO = 0, PTIR_BACKEND_CPU = 1, PTIR_BACKEND_VULKAN = 2 };

enum {
    PTIR_STAGE_DECIDE = 1, /* outputs get their time, findings and recipe, and no pixels */
    PTIR_STAGE_RENDER = 2  /* outputs get only pixels, by the recipes that the inputs bring */
};

/* Attach to the mfxVideoParam of Query, QueryIOSurf, Init, Reset or GetVideoParam. 64 bytes. */
typedef struct {
    mfxExtBuffer Header;  /* PTIR_EXTBUFF_OPTIONS */
    mfxU16 Quality;       /* PTIR_QUALITY_*; 0 is balanced */
    mfxU16 Backend;       /* PTIR_BACKEND_*; with MFX_IMPL_SOFTWARE, auto is the CPU */
    mfxU16 Device;        /* 1 + the index of the Vulkan device to use; 0 lets the library choose */
    mfxU16 Threads;       /* most threads at work on this stream at once; 0 is one a core */
    mfxU16 Lookahead;     /* frames seen past a field before it is decided */
    mfxU16 FieldOrder;    /* MFX_PICSTRUCT_FIELD_TFF or _BFF overrules flags and pixels */
    mfxU16 ForceLocation; /* 1 makes TelecineLocation binding for any TelecinePattern */
    mfxU16 NonBlocking;   /* 1 makes RunFrameVPPAsyncEx return MFX_WRN_DEVICE_BUSY, never wait */
    mfxU32 TimeScale;     /* timestamp ticks in a second; 0 is 90000 */
    mfxU32 Stage;         /* PTIR_STAGE_*; 0 does both */
    mfxU32 reserved[8];
} ptirExtOptions;

enum {
    PTIR_DEVICE_WRONG = 1,  /* it rendered a test picture wrongly */
    PTIR_DEVICE_SLOWER = 2, /* it took longer than the CPU */
    PTIR_DEVICE_FAILED = 3  /* it could not start */
};

/* Attach to the output of Query, or to GetVideoParam; the library fills it. 320 bytes. */
typedef struct {
    mfxExtBuffer Header;     /* PTIR_EXTBUFF_STREAM_INFO */
    mfxU16 Backend;          /* PTIR_BACKEND_CPU or _VULKAN */
    mfxU16 Threads;
    mfxU16 Delay;            /* most input frames taken before the first output */
    mfxU16 VariableRate;     /* 1 when vpp.Out's frame rate is only the highest that can occur */
    char InstructionSet[16]; /* "sse2", "avx2", "avx512", "neon", "dotprod" or "scalar" */
    char DeviceName[256];    /* of the Vulkan device; empty on the CPU */
    mfxU32 PassedOver;       /* PTIR_DEVICE_*: why auto took the CPU and not a GPU; otherwise 0 */
    mfxU32 reserved[7];
} ptirExtStreamInfo;

enum {
    PTIR_CONTENT_FILM = 1,
    PTIR_CONTENT_PROGRESSIVE = 2,
    PTIR_CONTENT_VIDEO = 3,
    PTIR_CONTENT_LONE_FIELD = 4 /* a film picture of which an edit left one field */
};

enum {
    PTIR_CADENCE_VIDEO = 1,
    PTIR_CADENCE_22 = 2,
    PTIR_CADENCE_22_SHIFTED = 3,
    PTIR_CADENCE_32 = 4,
    PTIR_CADENCE_2332 = 5,
    PTIR_CADENCE_FRAME_REPEAT = 6,
    PTIR_CADENCE_41 = 7,
    PTIR_CADENCE_32322 = 8,
    PTIR_CADENCE_55 = 9,
    PTIR_CADENCE_64 = 10,
    PTIR_CADENCE_87 = 11,
    PTIR_CADENCE_24_IN_25 = 12,
    PTIR_CADENCE_STEADY = 13,   /* any other steady rate */
    PTIR_CADENCE_BLENDED = 14,  /* a standards converter mixed neighbouring pictures */
    PTIR_CADENCE_IRREGULAR = 15 /* no cadence holds */
};

enum {
    PTIR_METHOD_WEAVE = 1,       /* two input fields, bit for bit */
    PTIR_METHOD_INTERPOLATE = 2, /* one input field; the other lines are predicted */
    PTIR_METHOD_OVERLAY = 3,     /* woven film, with the video that lies over it interpolated */
    PTIR_METHOD_LEVEL = 4,       /* woven, with the step that a fade made between fields removed */
    PTIR_METHOD_UNMIX = 5,       /* a blended frame, with the other pictures taken out */
    PTIR_METHOD_DECOMB = 6       /* woven, with the blocks that would have combed interpolated */
};

/* How the fields came to lie elsewhere than on alternate lines. The library does not repair these. */
enum {
    PTIR_LINES_RESIZED = 1, /* the frames were scaled with their combs */
    PTIR_LINES_TURNED = 2,  /* they were turned on their side */
    PTIR_LINES_SWAPPED = 3, /* the lines were swapped in pairs */
    PTIR_LINES_SHARED = 4   /* both fields were drawn on the same lines, as by a console at 240p */
};

enum {
    PTIR_FOUND_CADENCE_BREAK = 0x01,  /* the cadence or its phase changed here */
    PTIR_FOUND_CUT = 0x02,            /* a new shot starts here */
    PTIR_FOUND_REPEATED = 0x04,       /* the picture before, again, to keep a constant rate */
    PTIR_FOUND_FLAG_OVERRULED = 0x08, /* the pixels contradict the input's PicStruct */
    PTIR_FOUND_COMBED = 0x10,         /* detection only: this frame's fields are of two instants */
    PTIR_FOUND_NOISY = 0x20           /* there is enough noise for automatic denoising to act */
};

#define PTIR_NO_FRAME ((mfxU64)-1)

/*
 * Attach to Data.ExtParam of a work surface; it is filled when the surface is returned as output.
 * Input frames and fields are counted from 0 at Init or Reset. 96 bytes.
 */
typedef struct {
    mfxExtBuffer Header; /* PTIR_EXTBUFF_FINDINGS */
    mfxU64 Duration;     /* in timestamp ticks */
    mfxU64 TopFrame;     /* the input frame that gave the top lines, or PTIR_NO_FRAME */
    mfxU64 BottomFrame;  /* the same for the bottom lines */
    mfxU64 FirstField;   /* the fields that this frame stands for, in display order, */
    mfxU16 FieldCount;   /* flagged repeats included */
    mfxU16 Content;      /* PTIR_CONTENT_* */
    mfxU16 Cadence;      /* PTIR_CADENCE_* */
    mfxU16 FieldOrder;   /* MFX_PICSTRUCT_FIELD_TFF or _BFF */
    mfxU16 Method;       /* PTIR_METHOD_* */
    mfxU16 Confidence;   /* 0 to 100 */
    mfxU16 Flags;        /* PTIR_FOUND_* */
    mfxU16 LumaNoise;    /* measured in the input: a standard deviation, */
    mfxU16 ChromaNoise;  /* in tenths of an 8-bit level */
    mfxU16 LineFault;    /* PTIR_LINES_*, or 0 */
    mfxU32 PictureRate;  /* of the input here, in pictures per 1000 seconds; 0 if irregular */
    mfxU16 reserved[16];
} ptirExtFindings;

/*
 * Attach to Data.ExtParam of an input surface, to limit what may be found in that frame. The search
 * does the rest, so that film still finds its own phase. 32 bytes.
 */
typedef struct {
    mfxExtBuffer Header; /* PTIR_EXTBUFF_CORRECTION */
    mfxU16 Content;      /* PTIR_CONTENT_FILM, _PROGRESSIVE or _VIDEO; 0 is any */
    mfxU16 Cadence;      /* PTIR_CADENCE_*; 0 is any */
    mfxU16 FieldOrder;   /* MFX_PICSTRUCT_FIELD_TFF or _BFF; 0 is either */
    mfxU16 reserved[9];
} ptirExtCorrection;

/*
 * Attach to Data.ExtParam of an input or work surface whose planes are each padded by themselves,
 * as those of FFmpeg and VapourSynth are. 16 bytes.
 */
typedef struct {
    mfxExtBuffer Header; /* PTIR_EXTBUFF_CHROMA_PITCH */
    mfxU32 Pitch;        /* bytes from one row of chroma to the next; 0 follows from the luma pitch */
    mfxU32 reserved;
} ptirExtChromaPitch;

enum { PTIR_SOURCES_BEFORE = 12, PTIR_SOURCES_AFTER = 14, PTIR_NO_SOURCE = 127 };

/*
 * How to make one output. A source is an input frame, counted from the one that holds the output's
 * own field: from -PTIR_SOURCES_BEFORE to PTIR_SOURCES_AFTER, or PTIR_NO_SOURCE. 80 bytes.
 */
typedef struct {
    mfxI16 Method;          /* PTIR_METHOD_*, where unmixing and decombing are weaves */
    mfxI16 Parity;          /* of the own field: 0 is the top one */
    mfxI16 Fields[7];       /* the sources of the fields around it; the middle one is 0 */
    mfxI16 Partner;         /* the source of the picture's other field; none when interpolating */
    mfxI16 RepeatParity[2]; /* for an overlay: the nearest repeated field before and after, */
    mfxI16 Repeats[2][2];   /* and the two sources that hold each */
    mfxI16 Pictures[4][2];  /* for denoising: the top and bottom sources of the pictures around */
    mfxI16 Noise[2];        /* what automatic denoising removes from luma and from chroma */
    mfxI16 Unmix[4];        /* 256ths added of how sources -2, -1, 1 and 2 differ from 0 */
    mfxI16 Trust;           /* a weave loses: 0, any comb; 1, only a strong one; 2, none */
    mfxI16 NoiseKind[2];    /* 16ths of Noise that an encoder made, and that composite video did */
    mfxI16 reserved[7];
} ptirRecipe;

/*
 * Attach to Data.ExtParam of a work surface, and it is filled with that output's recipe. In
 * PTIR_STAGE_RENDER, attach it to an input surface instead, with the recipes of the outputs whose
 * own field that frame holds; they come out in order, with its timestamp. A recipe that is wrong,
 * or names a frame that is not given, gets MFX_ERR_INVALID_VIDEO_PARAM. 192 bytes.
 */
typedef struct {
    mfxExtBuffer Header; /* PTIR_EXTBUFF_RECIPES */
    mfxU64 Frame;        /* on an output: the input frame that holds its own field */
    mfxU16 Count[2];     /* how many outputs each recipe makes; 0 for one that is not used */
    mfxU16 reserved[6];
    ptirRecipe Recipes[2];
} ptirExtRecipes;

/* The library's version, such as "0.1.0". */
const char *ptir_version(void);

/*
 * Why the last call on this thread failed, as one line of English. Valid until the thread's next
 * call into the library.
 */
const char *ptir_last_error(void);

/*
 * Names the Vulkan device with this index, or returns MFX_ERR_NOT_FOUND past the last one.
 * `name` takes 256 bytes. `is_software` becomes 1 for a device that runs on the CPU.
 * Without a driver there is no device 0, and ptir_last_error says why.
 */
mfxStatus ptir_query_device(mfxU32 index, char *name, mfxU16 *is_software);

/*
 * Asks for `wake(context)` whenever work of this session finishes, so that a call which answered
 * MFX_WRN_DEVICE_BUSY or MFX_WRN_IN_EXECUTION is worth repeating. It is called once after each such
 * answer, on one of the library's threads, and must not call the library. A null `wake` ends this;
 * so does MFXClose. Once either has returned, no call is running or will start.
 */
mfxStatus ptir_set_wakeup(mfxSession session, void (*wake)(void *context), void *context);

#ifdef __cplusplus
}
#endif

#endif
