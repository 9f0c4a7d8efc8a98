package dev.auscult.network;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteStreams;
import dev.auscult.digest.Sha256;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.tensorflow.proto.NodeDef;
import org.tensorflow.proto.SavedModel;
import org.tensorflow.proto.TensorProto;
import org.tensorflow.proto.TensorShapeProto;

/**
 * A folder with a network, its manifest and its model card. The manifest holds the network's
 * checksum and the model's version is the manifest's checksum, so a change to weights, features or
 * thresholds makes another version, while a corrected card does not.
 */
public final class ModelBundle {
  public static final String CARD = "model-card.md";

  /** How the name of each Markdown file with a card's long tables begins. */
  public static final String FIGURES = "figures-";

  private static final String MANIFEST = "manifest.json";
  private static final String GRAPH = SavedModelFile.NAME;
  private static final String TEACHER = "teacher.weights";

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
      if (manifest.imported()) {
        NetworkFiles.checkFiles(directory, filesIn(directory));
      }
      Map<String, String> found = checksums(directory, manifest.sha256().keySet());
      if (!found.containsKey(manifest.training().getOrDefault(Manifest.IMPORTED, GRAPH))
          || !found.equals(manifest.sha256())) {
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
      Files.deleteIfExists(directory.resolve(TEACHER));
      save(directory, manifest.withChecksums(checksums(directory, Set.of())));
    } catch (IOException e) {
      throw new UncheckedIOException("The model cannot be written to " + directory, e);
    }
    return open(directory);
  }

  /**
   * Copies a network from elsewhere, then writes its manifest. The card is the caller's to write.
   */
  public static ModelBundle write(Path directory, Manifest manifest, NetworkFiles network) {
    try {
      for (String file : network.files()) {
        Files.createDirectories(directory.resolve(file).getParent());
        Files.copy(network.directory().resolve(file), directory.resolve(file));
      }
      String main = network.files().contains(OnnxFile.NAME) ? OnnxFile.NAME : GRAPH;
      save(
          directory,
          manifest
              .with(Map.of(), Map.of(Manifest.IMPORTED, main))
              .withChecksums(checksums(directory, network.files())));
    } catch (IOException e) {
      throw new UncheckedIOException("The model cannot be written to " + directory, e);
    }
    return open(directory);
  }

  /**
   * Writes a new version with the same network, pictures and figures, in which these entries of the
   * manifest are replaced or added. Its card is the caller's to write.
   */
  public ModelBundle revised(
      Path to, Map<String, Double> thresholds, Map<String, String> training) {
    try {
      for (String file : files()) {
        if (manifest.sha256().containsKey(file)
            || file.endsWith(".png")
            || file.startsWith(FIGURES)) {
          Files.createDirectories(to.resolve(file).getParent());
          Files.copy(directory.resolve(file), to.resolve(file));
        }
      }
      save(to, manifest.with(thresholds, training));
    } catch (IOException e) {
      throw new UncheckedIOException("The model cannot be written to " + to, e);
    }
    return open(to);
  }

  /** Adds the weights that the network was distilled from, which makes another version. */
  public ModelBundle withTeacher(Weights teacher) {
    try {
      ByteArrayDataOutput bytes = ByteStreams.newDataOutput();
      teacher.write(bytes);
      Files.write(directory.resolve(TEACHER), bytes.toByteArray());
      save(directory, manifest.withChecksums(checksums(directory, Set.of(TEACHER))));
    } catch (IOException e) {
      throw new UncheckedIOException("The model cannot be written to " + directory, e);
    }
    return open(directory);
  }

  /** Whether a folder is itself a bundle, sound or not. */
  public static boolean isBundle(Path directory) {
    return Files.isRegularFile(directory.resolve(MANIFEST));
  }

  /** The manifest of the bundle in a folder, unchecked. Empty if none can be read. */
  public static Optional<Manifest> peek(Path directory) {
    try {
      return Optional.of(parse(Files.readAllBytes(directory.resolve(MANIFEST)), directory));
    } catch (IOException | ModelException e) {
      return Optional.empty();
    }
  }

  /** Loads the network for serving. One from elsewhere is inspected first. The caller closes it. */
  public ServedNetwork load(ComputeDevice device) {
    if (manifest.imported()
        && !manifest.sha256().keySet().containsAll(NetworkFiles.inspect(directory).files())) {
      throw new ModelException(
          "The network in " + directory + " reads a file that its manifest does not list.");
    }
    boolean onnx = manifest.imported() && manifest.sha256().containsKey(OnnxFile.NAME);
    return new ServedNetwork(onnx ? new OnnxEngine() : new TensorFlowEngine(), directory, device);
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

  /** The weights that learned from labels: the teacher's if it has one, or else its own. */
  public Weights supervisedWeights() {
    if (!manifest.sha256().containsKey(TEACHER)) {
      return weights();
    }
    try {
      return Weights.read(ByteStreams.newDataInput(Files.readAllBytes(directory.resolve(TEACHER))));
    } catch (IOException e) {
      throw new ModelException("The teacher in " + directory + " cannot be read", e);
    }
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

  private static void save(Path directory, Manifest manifest) throws IOException {
    Files.writeString(
        directory.resolve(MANIFEST), Manifest.JSON.writeValueAsString(manifest) + "\n");
  }

  /** The checksum of every file that TensorFlow would read, and of those listed that exist. */
  private static Map<String, String> checksums(Path directory, Collection<String> listed)
      throws IOException {
    Map<String, String> checksums = new TreeMap<>();
    for (String file : filesIn(directory)) {
      if (SavedModelFile.isPart(file) || listed.contains(file)) {
        checksums.put(file, Sha256.hex(Files.readAllBytes(directory.resolve(file))));
      }
    }
    return checksums;
  }

  static List<String> filesIn(Path directory) throws IOException {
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
