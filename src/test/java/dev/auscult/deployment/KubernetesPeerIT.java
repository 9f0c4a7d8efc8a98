package dev.auscult.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.auscult.Keys;
import dev.auscult.Ports;
import dev.auscult.peers.PeerProcess;
import io.restassured.RestAssured;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manifests against a real API server, which admits them and runs no pod. */
class KubernetesPeerIT {
  private static final String TOKEN = "a-token-for-this-test";

  @TempDir Path folder;
  private final int port = Ports.next();

  @Test
  void theManifestsApplyUnderTheRestrictedProfileAndAgainAfterEachChange() throws Exception {
    assertThat(List.of("etcd", "kube-apiserver", "kubectl"))
        .as("on PATH")
        .allMatch(Programs::isOnPath);
    String store = "http://127.0.0.1:" + Ports.next();
    try (PeerProcess etcd = etcd(store);
        PeerProcess api = apiServer(store)) {
      api.await(() -> ready());
      FileUtils.copyDirectory(new File("k8s"), folder.resolve("k8s").toFile());

      assertThat(apply("0.1.0", "balanced")).contains("deployment.apps/api created");
      assertThat(apply("0.1.0", "sensitive"))
          .contains("deployment.apps/api configured", "deployment.apps/worker configured");
      assertThat(apply("0.2.0", "sensitive")).contains("deployment.apps/api configured");

      // The profile is enforced on pods, which no controller makes here.
      kubectl("create", "serviceaccount", "default");
      for (String name : List.of("api", "worker")) {
        ObjectNode pod =
            (ObjectNode)
                new ObjectMapper()
                    .readTree(kubectl("get", "deployment", name, "--output=json"))
                    .at("/spec/template");
        pod.put("apiVersion", "v1")
            .put("kind", "Pod")
            .withObjectProperty("metadata")
            .put("name", name);
        assertThat(pod.at("/spec/containers/0/image").asText()).endsWith(":0.2.0");
        assertThat(admit(pod)).contains("created");
        ((ObjectNode) pod.get("spec")).remove("securityContext");
        assertThatThrownBy(() -> admit(pod)).hasMessageContaining("violates PodSecurity");
      }
    }
  }

  /** With the components that need no operator's definitions. */
  private String apply(String tag, String operatingPoint) throws IOException {
    Files.writeString(
        folder.resolve("k8s/kustomization.yaml"),
        """
        namespace: auscult
        resources: [base]
        components: [%s]
        images: [{name: auscult, newTag: %s}, {name: auscult-gpu, newTag: %2$s}]
        configMapGenerator:
          - {name: auscult, behavior: merge, literals: [AUSCULT_OPERATING_POINT=%s]}
        """
            .formatted("components/gpu, components/hl7, components/s3", tag, operatingPoint));
    return kubectl(
        "apply", "--warnings-as-errors", "--kustomize", folder.resolve("k8s").toString());
  }

  private String admit(JsonNode pod) throws IOException {
    Path file = Files.writeString(folder.resolve("pod.json"), pod.toString());
    return kubectl("create", "--dry-run=server", "--filename", file.toString());
  }

  private boolean ready() {
    return RestAssured.given()
            .relaxedHTTPSValidation()
            .header("Authorization", "Bearer " + TOKEN)
            .get("https://127.0.0.1:" + port + "/readyz")
            .statusCode()
        == 200;
  }

  private String kubectl(String... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                "kubectl",
                "--server=https://127.0.0.1:" + port,
                "--token=" + TOKEN,
                "--insecure-skip-tls-verify",
                "--namespace=auscult",
                "--cache-dir=" + folder.resolve("cache")));
    command.addAll(List.of(arguments));
    return Programs.output(Map.of("KUBECONFIG", "/dev/null"), command);
  }

  private PeerProcess etcd(String address) throws IOException {
    String peers = "http://127.0.0.1:" + Ports.next();
    return new PeerProcess(
        "etcd",
        Map.of(),
        List.of(
            "etcd",
            "--data-dir=" + folder.resolve("etcd"),
            "--listen-client-urls=" + address,
            "--advertise-client-urls=" + address,
            "--listen-peer-urls=" + peers,
            "--initial-advertise-peer-urls=" + peers,
            "--initial-cluster=default=" + peers));
  }

  private PeerProcess apiServer(String store) throws IOException {
    Path key = Files.writeString(folder.resolve("accounts.pem"), Keys.pem("RSA", 2048));
    Path tokens =
        Files.writeString(folder.resolve("tokens.csv"), TOKEN + ",admin,1,system:masters\n");
    return new PeerProcess(
        "kube-apiserver",
        Map.of(),
        List.of(
            "kube-apiserver",
            "--etcd-servers=" + store,
            "--bind-address=127.0.0.1",
            "--advertise-address=127.0.0.1",
            "--endpoint-reconciler-type=none",
            "--secure-port=" + port,
            "--cert-dir=" + folder.resolve("certificates"),
            "--token-auth-file=" + tokens,
            "--service-account-issuer=https://127.0.0.1",
            "--service-account-key-file=" + key,
            "--service-account-signing-key-file=" + key));
  }
}
