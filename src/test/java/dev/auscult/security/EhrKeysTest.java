package dev.auscult.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.Keys;
import dev.auscult.store.Environment;
import dev.auscult.store.SetupException;
import java.io.StringWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.crypto.util.PrivateKeyFactory;
import org.bouncycastle.crypto.util.PrivateKeyInfoFactory;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.jose4j.jwk.JsonWebKey;
import org.jose4j.jwk.JsonWebKeySet;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.jwt.consumer.JwtConsumerBuilder;
import org.jose4j.jwt.consumer.JwtContext;
import org.jose4j.keys.resolvers.JwksVerificationKeyResolver;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EhrKeysTest {
  private static final OutboundSettings.ClientCredentials CLIENT =
      new OutboundSettings.ClientCredentials(
          URI.create("https://ehr.example/token"), "auscult", "", "");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"RSA,2048,RS384", "EC,384,ES384"})
  void anAssertionVerifiesUnderThePublishedKeyHoweverThatWasSaved(
      String kind, int bits, String algorithm) throws Exception {
    String pkcs8 = Keys.pem(kind, bits);
    PublicJsonWebKey key = PrivateKeys.parse(pkcs8).get(0);
    StringWriter traditional = new StringWriter();
    try (JcaPEMWriter writer = new JcaPEMWriter(traditional)) {
      // As OpenSSL writes it, an EC key names its curve inside.
      PrivateKeyInfo info =
          PrivateKeyInfoFactory.createPrivateKeyInfo(
              PrivateKeyFactory.createKey(key.getPrivateKey().getEncoded()));
      writer.writeObject(info);
    }
    String jwk = key.toJson(JsonWebKey.OutputControlLevel.INCLUDE_PRIVATE);

    for (String saved :
        List.of(
            pkcs8,
            "\ufeff" + pkcs8.replaceAll("\r?\n", "\r\n"),
            traditional.toString(),
            jwk,
            "{\"keys\":[" + jwk + "]}")) {
      for (String setting :
          List.of(saved, Files.writeString(folder.resolve("key"), saved).toString())) {
        EhrKeys keys = keys(setting);
        JwtContext jwt = verify(keys);
        assertThat(jwt.getJoseObjects().get(0).getAlgorithmHeaderValue()).isEqualTo(algorithm);
        assertThat(jwt.getJoseObjects().get(0).getKeyIdHeaderValue()).isEqualTo(key.getKeyId());
        assertThat(verify(keys).getJwtClaims().getJwtId())
            .isNotEqualTo(jwt.getJwtClaims().getJwtId());
        assertThat(keys.publicSet()).doesNotContain("\"d\"");
      }
    }
  }

  @Test
  void theFirstKeySignsAllArePublishedAndAChangedFileIsUsedAtOnce() throws Exception {
    Path first = Files.writeString(folder.resolve("first key.pem"), Keys.pem("RSA", 2048));
    Path second = Files.writeString(folder.resolve("second.pem"), Keys.pem("EC", 384));
    EhrKeys keys = keys(first + ", " + second);
    assertThat(new JsonWebKeySet(keys.publicSet()).getJsonWebKeys()).hasSize(2);
    assertThat(verify(keys).getJoseObjects().get(0).getAlgorithmHeaderValue()).isEqualTo("RS384");

    Files.writeString(first, Keys.pem("EC", 384));
    assertThat(verify(keys).getJoseObjects().get(0).getAlgorithmHeaderValue()).isEqualTo("ES384");
  }

  @Test
  void aKeyThatWillNotDoStopsTheStartWithTheReason() {
    assertThatThrownBy(() -> keys(Keys.pem("EC", 256)))
        .isInstanceOf(SetupException.class)
        .hasMessageContaining("P-384");
    assertThatThrownBy(() -> keys(Keys.pem("RSA", 1024))).hasMessageContaining("2048");
    assertThatThrownBy(() -> keys("missing.pem")).hasMessageContaining("missing.pem");
    assertThatThrownBy(() -> keys("-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----"))
        .isInstanceOf(SetupException.class)
        .hasMessageNotContaining("AAAA");
  }

  private static EhrKeys keys(String setting) {
    return EhrKeys.from(new Environment(Map.of("AUSCULT_EHR_PRIVATE_KEY", setting)));
  }

  private static JwtContext verify(EhrKeys keys) throws Exception {
    return new JwtConsumerBuilder()
        .setExpectedIssuer("auscult")
        .setExpectedSubject("auscult")
        .setExpectedAudience("https://ehr.example/token")
        .setRequireExpirationTime()
        .setMaxFutureValidityInMinutes(5)
        .setVerificationKeyResolver(
            new JwksVerificationKeyResolver(new JsonWebKeySet(keys.publicSet()).getJsonWebKeys()))
        .build()
        .process(keys.assertion(CLIENT, Instant.now()));
  }
}
