package dev.auscult.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.auscult.settings.Setting;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.openshift.api.model.monitoring.v1.PodMonitor;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the manifests to fabric8's models, which are generated from the OpenAPI schemas. */
class ManifestsTest {
  private static final List<Class<? extends HasMetadata>> MODELS =
      List.of(
          Namespace.class,
          ConfigMap.class,
          Service.class,
          Deployment.class,
          NetworkPolicy.class,
          PodDisruptionBudget.class,
          PodMonitor.class,
          PrometheusRule.class);

  /** The kinds of KEDA and CloudNativePG, for which fabric8 has no models. */
  private static final Set<String> WITHOUT_MODEL =
      Set.of("ScaledObject", "TriggerAuthentication", "Cluster");

  /** The models would keep an unknown field aside, where a cluster refuses it. */
  private static final ObjectMapper STRICT =
      JsonMapper.builder()
          .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
          .annotationIntrospector(
              new JacksonAnnotationIntrospector() {
                @Override
                public Boolean hasAnySetter(Annotated member) {
                  return member.hasAnnotation(JsonAnySetter.class) ? false : null;
                }
              })
          .build();

  private static List<JsonNode> base;
  private static List<JsonNode> example;

  @BeforeAll
  static void build() throws IOException {
    base = Kustomize.build(Path.of("k8s"));
    example = Kustomize.build(Path.of("k8s/example"));
  }

  @Test
  void theBaseAndTheExampleFitTheirSchemas() {
    assertThat(base).allSatisfy(ManifestsTest::validate);
    assertThat(example).allSatisfy(ManifestsTest::validate);
  }

  @ParameterizedTest
  @ValueSource(strings = {"cloudnative-pg", "hl7", "s3", "keda", "gpu", "prometheus"})
  void eachComponentWorksAloneAndInAnotherNamespace(String component, @TempDir Path copy)
      throws IOException {
    FileUtils.copyDirectory(Path.of("k8s").toFile(), copy.toFile());
    Files.writeString(
        copy.resolve("kustomization.yaml"),
        "{namespace: ward, resources: [base], components: [components/%s]}".formatted(component));

    List<JsonNode> built = Kustomize.build(copy);

    assertThat(built).allSatisfy(ManifestsTest::validate);
    assertThat(built.toString().replace("\"ward\"", "\"auscult\"")).isNotEqualTo(base.toString());
    assertThat(built.toString()).doesNotContain("\"namespace\":\"auscult\"");
  }

  @Test
  void aMisspeltFieldOrAWrongTypeIsCaught() {
    JsonNode misspelt = named(base, "Deployment", "api").deepCopy();
    ((ObjectNode) misspelt.at("/spec/template/spec/containers/0/livenessProbe")).put("period", 1);
    JsonNode mistyped = named(base, "Deployment", "api").deepCopy();
    ((ObjectNode) mistyped.get("spec")).put("replicas", "2");

    assertThatThrownBy(() -> validate(misspelt)).hasMessageContaining("\"period\"");
    assertThatThrownBy(() -> validate(mistyped)).hasMessageContaining("replicas");
  }

  @Test
  void everyPodIsRestrictedLimitedAndGivenItsSecretsByReference() {
    assertThat(Stream.of(base, example).flatMap(ManifestsTest::pods))
        .hasSize(4)
        .allSatisfy(
            pod -> {
              assertThat(pod.getSecurityContext().getRunAsNonRoot()).isTrue();
              assertThat(pod.getSecurityContext().getSeccompProfile().getType())
                  .isEqualTo("RuntimeDefault");
              assertThat(pod.getVolumes())
                  .allMatch(volume -> volume.getEmptyDir() != null || volume.getSecret() != null);
              assertThat(pod.getContainers()).singleElement().satisfies(this::isConfined);
            });
    assertThat(example).noneMatch(object -> object.get("kind").asText().equals("Secret"));
  }

  @Test
  void onlyWorkersGetTheGpuImage() {
    assertThat(pods(example).map(pod -> pod.getContainers().get(0)))
        .filteredOn(container -> container.getImage().contains("auscult-gpu"))
        .singleElement()
        .satisfies(
            worker -> {
              assertThat(worker.getResources().getLimits()).containsKey("nvidia.com/gpu");
              assertThat(worker.getEnv())
                  .extracting(setting -> setting.getName() + "=" + setting.getValue())
                  .contains("AUSCULT_ROLE=worker", "AUSCULT_DEVICE=gpu");
            });
  }

  @Test
  void everyPodGetsTheBucketFromTheOverlayAndItsKeysFromASecret() {
    assertThat(pods(example).map(pod -> pod.getContainers().get(0).getEnv()))
        .hasSize(2)
        .allSatisfy(
            settings -> {
              assertThat(settings)
                  .filteredOn(setting -> setting.getName().startsWith("AWS_"))
                  .extracting(setting -> setting.getValueFrom().getSecretKeyRef().getName())
                  .containsExactly("auscult-s3", "auscult-s3");
              assertThat(settings)
                  .filteredOn(setting -> setting.getName().equals("AUSCULT_AUDIO_STORE"))
                  .extracting(setting -> setting.getValueFrom().getConfigMapKeyRef().getName())
                  .singleElement()
                  .matches(
                      name ->
                          named(example, "ConfigMap", name).get("data").has("AUSCULT_AUDIO_STORE"));
            });
  }

  @Test
  void everySettingIsOneThatTheProgramReads() throws IOException {
    String manifests = example + Files.readString(Path.of("k8s/image/Dockerfile"));

    assertThat(Pattern.compile("AUSCULT_\\w+").matcher(manifests).results().map(MatchResult::group))
        .isNotEmpty()
        .isSubsetOf(Stream.of(Setting.values()).map(Setting::variable).toList());
  }

  private void isConfined(Container container) {
    assertThat(container.getSecurityContext().getAllowPrivilegeEscalation()).isFalse();
    assertThat(container.getSecurityContext().getReadOnlyRootFilesystem()).isTrue();
    assertThat(container.getSecurityContext().getCapabilities().getDrop()).containsExactly("ALL");
    assertThat(container.getResources().getLimits()).containsKeys("cpu", "memory");
    assertThat(container.getEnv())
        .filteredOn(setting -> setting.getName().equals("AUSCULT_DB_PASSWORD"))
        .singleElement()
        .matches(setting -> setting.getValueFrom().getSecretKeyRef() != null);
  }

  private static void validate(JsonNode object) {
    String kind = object.get("kind").asText();
    if (!WITHOUT_MODEL.contains(kind)) {
      Class<? extends HasMetadata> model =
          MODELS.stream().filter(m -> HasMetadata.getKind(m).equals(kind)).findAny().orElseThrow();
      assertThat(STRICT.convertValue(object, model).getApiVersion())
          .isEqualTo(HasMetadata.getApiVersion(model));
    }
  }

  private static Stream<PodSpec> pods(List<JsonNode> objects) {
    return objects.stream()
        .map(object -> object.at("/spec/template/spec"))
        .filter(JsonNode::isObject)
        .map(pod -> STRICT.convertValue(pod, PodSpec.class));
  }

  private static JsonNode named(List<JsonNode> objects, String kind, String name) {
    return objects.stream()
        .filter(object -> object.get("kind").asText().equals(kind))
        .filter(object -> object.at("/metadata/name").asText().equals(name))
        .findAny()
        .orElseThrow();
  }
}
