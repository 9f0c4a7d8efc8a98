package dev.auscult.audio;

import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_CAP_VARIABLE_FRAME_SIZE;
import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_FLAG_GLOBAL_HEADER;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_alloc;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_free;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_rescale_ts;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_alloc_context3;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_find_encoder;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_find_encoder_by_name;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_free_context;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_open2;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_parameters_from_context;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_receive_packet;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_send_frame;
import static org.bytedeco.ffmpeg.global.avfilter.av_buffersink_get_ch_layout;
import static org.bytedeco.ffmpeg.global.avfilter.av_buffersink_get_format;
import static org.bytedeco.ffmpeg.global.avfilter.av_buffersink_get_frame;
import static org.bytedeco.ffmpeg.global.avfilter.av_buffersink_get_sample_rate;
import static org.bytedeco.ffmpeg.global.avfilter.av_buffersink_get_time_base;
import static org.bytedeco.ffmpeg.global.avfilter.av_buffersink_set_frame_size;
import static org.bytedeco.ffmpeg.global.avfilter.avfilter_graph_alloc;
import static org.bytedeco.ffmpeg.global.avfilter.avfilter_graph_config;
import static org.bytedeco.ffmpeg.global.avfilter.avfilter_graph_free;
import static org.bytedeco.ffmpeg.global.avfilter.avfilter_graph_get_filter;
import static org.bytedeco.ffmpeg.global.avfilter.avfilter_graph_parse;
import static org.bytedeco.ffmpeg.global.avformat.AVFMT_GLOBALHEADER;
import static org.bytedeco.ffmpeg.global.avformat.AVIO_FLAG_WRITE;
import static org.bytedeco.ffmpeg.global.avformat.av_interleaved_write_frame;
import static org.bytedeco.ffmpeg.global.avformat.av_write_trailer;
import static org.bytedeco.ffmpeg.global.avformat.avformat_alloc_output_context2;
import static org.bytedeco.ffmpeg.global.avformat.avformat_free_context;
import static org.bytedeco.ffmpeg.global.avformat.avformat_new_stream;
import static org.bytedeco.ffmpeg.global.avformat.avformat_write_header;
import static org.bytedeco.ffmpeg.global.avformat.avio_close;
import static org.bytedeco.ffmpeg.global.avformat.avio_open;
import static org.bytedeco.ffmpeg.global.avutil.AV_LOG_ERROR;
import static org.bytedeco.ffmpeg.global.avutil.AV_OPT_SEARCH_CHILDREN;
import static org.bytedeco.ffmpeg.global.avutil.av_dict_set;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_alloc;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_free;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_unref;
import static org.bytedeco.ffmpeg.global.avutil.av_get_sample_fmt_name;
import static org.bytedeco.ffmpeg.global.avutil.av_log_set_level;
import static org.bytedeco.ffmpeg.global.avutil.av_opt_set;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avfilter.AVFilterContext;
import org.bytedeco.ffmpeg.avfilter.AVFilterGraph;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;

/** Saves a recording again as other programs would, with FFmpeg's own encoders. */
public final class Encodings {
  static {
    // As the program does before it loads TensorFlow, which may come later in this process.
    System.setProperty("org.bytedeco.javacpp.maxBytes", "0");
    System.setProperty("org.bytedeco.javacpp.maxPhysicalBytes", "0");
  }

  private record Track(AVFilterGraph graph, AVCodecContext encoder, AVStream stream) {}

  private final Map<String, String> options = new LinkedHashMap<>();
  private final AVFormatContext muxer = new AVFormatContext(null);

  private Encodings(String words) {
    String[] parts = words.split(" ", -1);
    for (int i = 0; i < parts.length; i += 2) {
      options.put(parts[i].substring(1).replace(":a", ""), parts[i + 1]);
    }
  }

  /**
   * Converts a file.
   *
   * @param options as the ffmpeg program takes them, parted by spaces: {@code -f}, {@code -c:a},
   *     {@code -ar}, {@code -ac}, {@code -af}, {@code -metadata}, and any of the encoder or muxer
   */
  public static byte[] convert(byte[] audio, String options, Path folder)
      throws IOException, InterruptedException {
    return tracks(List.of(audio), options, folder);
  }

  /** The same, with each file as one audio track. */
  public static byte[] tracks(List<byte[]> files, String options, Path folder) throws IOException {
    List<Path> inputs = new ArrayList<>();
    for (byte[] file : files) {
      inputs.add(Files.write(Files.createTempFile(folder, "in", ""), file));
    }
    Path out = Files.createTempFile(folder, "out", "");
    new Encodings(options).write(inputs, out);
    return Files.readAllBytes(out);
  }

  private void write(List<Path> inputs, Path out) {
    av_log_set_level(AV_LOG_ERROR);
    check(avformat_alloc_output_context2(muxer, null, options.get("f"), out.toString()));
    List<Track> tracks = inputs.stream().map(this::track).toList();
    options.forEach((name, value) -> apply(name, value, tracks));
    for (Track track : tracks) {
      AVCodecContext encoder = track.encoder;
      check(avcodec_open2(encoder, encoder.codec(), (AVDictionary) null));
      check(avcodec_parameters_from_context(track.stream.codecpar(), encoder));
      track.stream.time_base(encoder.time_base());
    }
    AVIOContext file = new AVIOContext(null);
    check(avio_open(file, out.toString(), AVIO_FLAG_WRITE));
    check(avformat_write_header(muxer.pb(file), (AVDictionary) null));
    tracks.forEach(this::encode);
    check(av_write_trailer(muxer));
    avio_close(file);
    avformat_free_context(muxer);
  }

  private Track track(Path input) {
    AVCodec codec =
        options.containsKey("c")
            ? avcodec_find_encoder_by_name(options.get("c"))
            : avcodec_find_encoder(muxer.oformat().audio_codec());
    StringJoiner formats = new StringJoiner("|");
    for (int i = 0; codec.sample_fmts().get(i) >= 0; i++) {
      formats.add(av_get_sample_fmt_name(codec.sample_fmts().get(i)).getString());
    }
    AVFilterGraph graph = avfilter_graph_alloc();
    String filters =
        "amovie='%s',%s,aformat=f=%s%s%s,abuffersink@out"
            .formatted(
                input,
                options.getOrDefault("af", "anull"),
                formats,
                options.containsKey("ar") ? ":r=" + options.get("ar") : "",
                options.containsKey("ac")
                    ? ":cl=" + options.get("ac") + "c"
                    : ":cl=mono|stereo|4c");
    check(avfilter_graph_parse(graph, filters, null, null, null));
    check(avfilter_graph_config(graph, null));
    AVFilterContext sink = sink(graph);
    AVCodecContext encoder = avcodec_alloc_context3(codec);
    encoder.sample_fmt(av_buffersink_get_format(sink));
    encoder.sample_rate(av_buffersink_get_sample_rate(sink));
    encoder.time_base(av_buffersink_get_time_base(sink));
    check(av_buffersink_get_ch_layout(sink, encoder.ch_layout()));
    if ((muxer.oformat().flags() & AVFMT_GLOBALHEADER) != 0) {
      encoder.flags(encoder.flags() | AV_CODEC_FLAG_GLOBAL_HEADER);
    }
    return new Track(graph, encoder, avformat_new_stream(muxer, null));
  }

  private void apply(String name, String value, List<Track> tracks) {
    if (name.equals("metadata")) {
      AVDictionary tags = new AVDictionary(null);
      av_dict_set(tags, value.split("=", -1)[0], value.split("=", -1)[1], 0);
      muxer.metadata(tags);
    } else if (!List.of("f", "c", "ar", "ac", "af").contains(name)) {
      int status = av_opt_set(muxer, name, value, AV_OPT_SEARCH_CHILDREN);
      for (Track track : tracks) {
        status = Math.max(status, av_opt_set(track.encoder, name, value, AV_OPT_SEARCH_CHILDREN));
      }
      check(status);
    }
  }

  private void encode(Track track) {
    AVCodecContext encoder = track.encoder;
    AVFilterContext sink = sink(track.graph);
    if ((encoder.codec().capabilities() & AV_CODEC_CAP_VARIABLE_FRAME_SIZE) == 0) {
      av_buffersink_set_frame_size(sink, encoder.frame_size());
    }
    AVFrame frame = av_frame_alloc();
    AVPacket packet = av_packet_alloc();
    boolean more = true;
    while (more) {
      more = av_buffersink_get_frame(sink, frame) >= 0;
      check(avcodec_send_frame(encoder, more ? frame : null));
      av_frame_unref(frame);
      while (avcodec_receive_packet(encoder, packet) >= 0) {
        av_packet_rescale_ts(packet, encoder.time_base(), track.stream.time_base());
        check(av_interleaved_write_frame(muxer, packet.stream_index(track.stream.index())));
      }
    }
    av_packet_free(packet);
    av_frame_free(frame);
    avcodec_free_context(encoder);
    avfilter_graph_free(track.graph);
  }

  private static AVFilterContext sink(AVFilterGraph graph) {
    return avfilter_graph_get_filter(graph, "abuffersink@out");
  }

  private void check(int status) {
    if (status < 0) {
      throw new AssertionError("FFmpeg failed with " + status + " for " + options);
    }
  }
}
