export const HELP = `\
Turns interlaced and telecined video back into progressive frames.

Usage: ptir [OPTIONS] INPUT [OUTPUT] [-- ENCODER ARGUMENTS]
       ptir [OPTIONS] --join INPUT... OUTPUT
       ptir [OPTIONS] --out-dir DIR INPUT...
       ptir [OPTIONS] --worker URL

  ptir tape.dv out.mkv       restore a file, keeping its sound and subtitles
  ptir episode.vob           only analyse it, and say which mode suits
  ptir disc.iso              list the titles of a DVD: an image, or its folder
  ptir --preset share disc.iso film.mp4
                             its longest title, as a file that plays anywhere
  ... | ptir - - | ...       filter a stream; the output is Y4M, or the --container

Anything but Y4M is read and written through ffmpeg and ffprobe: those on the
PATH, or the one that PTIR_FFMPEG names.

  --preset PRESET      share        H.264 and stereo AAC in MP4, with --crop auto,
                                    --height same and --denoise auto
                       archive      lossless FFV1 in MKV, with --quality best
  --title N            this title of a DVD (default: the longest); all, with --out-dir
  --angle N            this angle of the title (default: 1)
  --audio LIST         the sound to keep, in order, such as 2,en; all (default) or none
  --subtitles LIST     the same for subtitles
  --burn TRACK         draw these subtitles into the picture, such as 1 or en
  --crop CROP          off (default); auto, for bars and a tape's edges; or L:T:R:B
  --height N           scale to square pixels, at this height or at the same
  --split              with --out-dir: a file for each chapter, or recording of a tape
  --mode MODE          auto         each picture once, at its own time (default)
                       auto-single  the same, but video at one frame for two fields
                       auto-30      automatic, at a constant 29.97 or 30
                       film         a constant 23.976 from 29.97 or 59.94
                       pattern      as film, for the stated --pattern
                       double       every field interpolated
                       single       the first field of each frame interpolated
                       detect       the frames unchanged
  --quality QUALITY    fast, balanced (default) or best; bob for double and single
  --denoise STRENGTH   off (default), auto, or 1 to 10: removes noise and line wobble
  --field-order ORDER  auto (default), tff or bff
  --pattern PATTERN    3:2 (default), 2:3:3:2, frame-repeat or 4:1
  --location N         force the pattern's phase, from 0 to 4
  --lookahead N        frames seen ahead of a decision, from 2 to 120
  --start TIME         only the part from this time: seconds, or [h:]m:ss[.f]
  --duration TIME      only a part of this length
  --compare            the source on the left and the result on the right
  --container EXT      the container of an output that has no name of its own
  --join               the inputs are one recording, in order
  --out-dir DIR        restore each input to DIR/NAME.mkv, or the --container
  --corrections FILE   lines of FROM TO WHAT, such as 1200 1349 video
  --save-plan FILE     write every decision to FILE
  --plan FILE          render from such a file, without deciding again
  --resume             keep finished segments beside the output, and go on from them
  --queue URL          have workers do the segments, through this Redis server
  --worker URL         be such a worker until stopped
  --allow DIR          confine the worker to this folder; may be repeated
  --backend BACKEND    auto (default), cpu or vulkan
  --device N           the Vulkan device to use
  --devices            list the Vulkan devices
  --threads N          the most threads to use (default: one a core)
  --timestamps FILE    write each picture once, and its time to FILE (mkvmerge v2)
  --report FILE        write what was found, as .json or .html; may be repeated
                       with --out-dir: html or json, for one beside each output
  --spool-limit SIZE   the largest temporary copy of a stream (default: 8G)
  --input-size SIZE    how long a stream will be, for its progress
  -i INPUT, -o OUTPUT  name the files, in any order
  --force, -y          replace files that exist
  --json               one JSON object a line on standard error, in place of text
  --quiet              print only warnings and errors
  --help, --version

Exit status: 0 done, 1 failed, 2 wrong usage.
`;
