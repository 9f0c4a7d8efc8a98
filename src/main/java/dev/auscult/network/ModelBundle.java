package dev.auscult.network;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import dev.auscult.digest.Sha256;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.tensorflow.proto.NodeDef;
import org.tensorflow.proto.SavedModel;
import org.tensorflow.proto.TensorProto;
import org.tensorflow.proto.TensorShapeProto;

/**
 * A folder with a SavedModel, its manifest and its model card. The manifest holds the network's
 * checksum and the model's version is the manifest's checksum, so a change to weights, features or
 * thresholds makes another version, while a corrected card does not.
 */
public final class ModelBundle {
  public static final String CARD = "model-card.md";

  private static final String MANIFEST = "manifest.json";
  private static final String GRAPH = "saved_model.pb";

  private final Path directory;
  private final Manifest manifest;
  private final ModelVersion version;

  private ModelBundle(Path directory, Manifest manifest, ModelVersion version) {
    this.directory = directory;
    this.manifest = manifest;
    this.version = version;
  }

  /**
   * Reads and checks a bundle, without loading TensorFlow.
   *
   * @throws ModelException when it is missing, damaged, or of a later format
   */
  public static ModelBundle open(Path directory) {
    if (!isBundle(directory)) {
      throw new ModelException(
          "There is no model in "
              + directory
              + ": it has no "
              + MANIFEST
              + ". Train or install one.");
    }
    try {
      byte[] bytes = Files.readAllBytes(directory.resolve(MANIFEST));
      Manifest manifest = parse(bytes, directory);
      Map<String, String> found = checksums(directory);
      if (!found.containsKey(GRAPH) || !found.equals(manifest.sha256())) {
        throw new ModelException(
            "The model in %s is refused: the SHA-256 checksum of its network does not match its manifest. Restore the bundle or train it again."
                .formatted(directory));
      }
      return new ModelBundle(
          directory, manifest, new ModelVersion(manifest.name(), Sha256.hex(bytes)));
    } catch (JacksonException e) {
      throw new ModelException(
          "The manifest in " + directory + " is damaged: " + e.getOriginalMessage(), e);
    } catch (IOException e) {
      throw new ModelException("The model in " + directory + " cannot be read: " + e, e);
    }
  }

  /** Freezes and exports a network, then writes its manifest. The card is the caller's to write. */
  public static ModelBundle write(
      Path directory, Manifest manifest, Architecture architecture, Weights weights) {
    try (FrozenNetwork network = new FrozenNetwork(architecture, weights, Compute.DEFAULT)) {
      Files.createDirectories(directory);
      network.export(directory);
      String json = Manifest.JSON.writeValueAsString(manifest.withChecksums(checksums(directory)));
      Files.writeString(directory.resolve(MANIFEST), json + "\n");
    } catch (IOException e) {
      throw new UncheckedIOException("The model cannot be written to " + directory, e);
    }
    return open(directory);
  }

  /**
   * Writes a new version with the same network and pictures, in which these entries of the manifest
   * are replaced or added. Its card is the caller's to write.
   */
  public ModelBundle revised(
      Path to, Map<String, Double> thresholds, Map<String, String> training) {
    try {
      for (String file : files()) {
        if (manifest.sha256().containsKey(file) || file.endsWith(".png")) {
          Files.createDirectories(to.resolve(file).getParent());
          Files.copy(directory.resolve(file), to.resolve(file));
        }
      }
      String json = Manifest.JSON.writeValueAsString(manifest.with(thresholds, training));
      Files.writeString(to.resolve(MANIFEST), json + "\n");
    } catch (IOException e) {
      throw new UncheckedIOException("The model cannot be written to " + to, e);
    }
    return open(to);
  }

  /** Whether a folder is itself a bundle, sound or not. */
  public static boolean isBundle(Path directory) {
    return Files.isRegularFile(directory.resolve(MANIFEST));
  }

  /** Loads the network for serving. The caller closes it. */
  public ServedNetwork load(ComputeDevice device) {
    TensorFlowRuntime.load();
    return new ServedNetwork(directory, device);
  }

  /** The weights, read back from the SavedModel, to check it or to train on from it. */
  public Weights weights() {
    Map<String, FloatTensor> weights = new TreeMap<>();
    try {
      SavedModel saved = SavedModel.parseFrom(Files.readAllBytes(directory.resolve(GRAPH)));
      for (NodeDef node : saved.getMetaGraphs(0).getGraphDef().getNodeList()) {
        if (node.getName().startsWith(Parameters.FROZEN_PREFIX)) {
          weights.put(
              node.getName().substring(Parameters.FROZEN_PREFIX.length()),
              values(node.getAttrOrThrow("value").getTensor()));
        }
      }
    } catch (IOException e) {
      throw new ModelException("The network in " + directory + " cannot be read", e);
    }
    return new Weights(weights);
  }

  public Path directory() {
    return directory;
  }

  public Manifest manifest() {
    return manifest;
  }

  public ModelVersion version() {
    return version;
  }

  /** The model card, in Markdown. */
  public String card() {
    try {
      return Files.readString(directory.resolve(CARD));
    } catch (IOException e) {
      throw new ModelException("The model in " + directory + " has no readable " + CARD, e);
    }
  }

  /** The relative path of every file, sorted. */
  public List<String> files() {
    try {
      return filesIn(directory);
    } catch (IOException e) {
      throw new ModelException("The model in " + directory + " cannot be listed", e);
    }
  }

  private static Manifest parse(byte[] bytes, Path directory) throws IOException {
    int format = Manifest.JSON.readTree(bytes).path("formatVersion").asInt();
    if (format != Manifest.FORMAT_VERSION) {
      throw new ModelException(
          "The model in %s has format version %s, and this release reads version %s."
              .formatted(directory, format, Manifest.FORMAT_VERSION));
    }
    return Manifest.JSON
        .readerFor(Manifest.class)
        .with(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES)
        .readValue(bytes);
  }

  private static FloatTensor values(TensorProto proto) {
    FloatTensor tensor =
        FloatTensor.zeros(
            proto.getTensorShape().getDimList().stream()
                .mapToLong(TensorShapeProto.Dim::getSize)
                .toArray());
    if (proto.getFloatValCount() == 1) {
      tensor.values()[0] = proto.getFloatVal(0);
    } else {
      proto
          .getTensorContent()
          .asReadOnlyByteBuffer()
          .order(ByteOrder.LITTLE_ENDIAN)
          .asFloatBuffer()
          .get(tensor.values());
    }
    return tensor;
  }

  /** The checksum of every file that TensorFlow would read. */
  private static Map<String, String> checksums(Path directory) throws IOException {
    Map<String, String> checksums = new TreeMap<>();
    for (String file : filesIn(directory)) {
      if (file.equals(GRAPH) || file.startsWith("variables/")) {
        checksums.put(file, Sha256.hex(Files.readAllBytes(directory.resolve(file))));
      }
    }
    return checksums;
  }

  private static List<String> filesIn(Path directory) throws IOException {
    Path root = directory.toRealPath();
    try (Stream<Path> paths = Files.walk(root)) {
      return paths
          .filter(Files::isRegularFile)
          .map(path -> root.relativize(path).toString().replace(File.separatorChar, '/'))
          .sorted()
          .toList();
    }
  }
}
