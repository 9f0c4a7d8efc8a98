package dev.auscult.methods;

import dev.auscult.analysis.Method;
import dev.auscult.analysis.Pipeline;
import dev.auscult.analysis.Screener;
import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.ModelException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Owns the loaded models of one folder of bundles. Each is loaded once, when first asked for, so a
 * method that is off costs nothing. Safe for concurrent use.
 */
public final class ModelShelf implements AutoCloseable {
  private final Path folder;
  private final ComputeDevice device;
  private final Map<String, Method> methods = new HashMap<>();
  private final Map<String, ModelBundle> bundles = new HashMap<>();
  private @Nullable Screener screener;

  public ModelShelf(Path folder, ComputeDevice device) {
    this.folder = folder;
    this.device = device;
  }

  /** A pipeline of the named methods, as {@link Catalog#resolve} gives them. */
  public synchronized Pipeline pipeline(List<String> names) {
    return new Pipeline(
        screener(),
        names.contains(Catalog.SCREENER),
        names.stream().filter(name -> !name.equals(Catalog.SCREENER)).map(this::method).toList());
  }

  public synchronized Screener screener() {
    if (screener == null) {
      screener = AuscultNet.load(bundle(Catalog.SCREENER), device);
    }
    return screener;
  }

  /** A method's checked bundle. This does not load TensorFlow. */
  public synchronized ModelBundle bundle(String name) {
    return bundles.computeIfAbsent(name, this::open);
  }

  private Method method(String name) {
    return methods.computeIfAbsent(
        name, key -> Catalog.entry(name).loader().apply(bundle(name), device));
  }

  private ModelBundle open(String name) {
    // What train and calibrate write with --out can be served from where it is.
    boolean alone =
        name.equals(Catalog.SCREENER)
            && !Files.exists(folder.resolve(name))
            && ModelBundle.isBundle(folder);
    ModelBundle bundle = ModelBundle.open(alone ? folder : folder.resolve(name));
    if (!bundle.version().name().equals(name)) {
      throw new ModelException(
          bundle.directory() + " holds a model of " + bundle.version().name() + ", not " + name);
    }
    return bundle;
  }

  @Override
  public synchronized void close() {
    methods.values().forEach(Method::close);
    methods.clear();
    if (screener != null) {
      screener.close();
      screener = null;
    }
  }
}
