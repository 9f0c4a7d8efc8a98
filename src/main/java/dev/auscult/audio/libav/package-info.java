/**
 * Decodes compressed audio with the bundled libavformat and libavcodec, in a child process. The
 * {@code ffmpeg} program is not used: through libavdevice it needs a desktop's libraries.
 */
package dev.auscult.audio.libav;
