package dev.auscult.api;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.TokenIssuer;
import dev.auscult.store.Fhir;
import dev.auscult.store.References;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import io.smallrye.jwt.build.JwtClaimsBuilder;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What a token grants, and what the log says when it grants nothing. */
class TokensIT {
  private static TokenIssuer issuer;
  private static RunningServer server;
  private static Ehr admin;
  private final String patient = newPatient();

  @BeforeAll
  static void start() {
    issuer = new TokenIssuer();
    Map<String, String> settings = new HashMap<>(issuer.settings());
    settings.put("AUSCULT_ROLE", "api");
    server = RunningServer.start(settings);
    admin = as(issuer.token("system/*.cruds"));
  }

  @AfterAll
  static void stop() {
    server.close();
    issuer.close();
  }

  @Test
  void aWriteGrantsNoReadThatItsTokenLacked() {
    Media theirs = admin.submit(media(newPatient(), wav(1)));
    String unattached = upload(admin);
    Ehr mixed =
        as(
            issuer.sign(
                issuer
                    .claims("system/Media.cu system/Binary.c patient/Binary.r patient/Media.rs")
                    .subject("app")
                    .claim("patient", patient)));

    for (String binary : List.of(theirs.getContent().getUrl(), unattached)) {
      refusal(mixed.post(pointingTo(binary)), 422);
      refusal(mixed.get(binary), 404);
    }
    refusal(mixed.put(theirs.setSubject(new Reference(patient))), 422);
    refusal(mixed.put(theirs.setStatus(Media.MediaStatus.ENTEREDINERROR)), 422);
    body(mixed.post(pointingTo(upload(mixed))), 201, Media.class);
  }

  @Test
  void aPatchShowsNothingToATokenThatCannotRead() {
    String url = References.to(admin.submit(media(patient, wav(1))));
    Supplier<RequestSpecification> writer =
        () ->
            as(issuer.token("system/Media.u")).request().contentType("application/json-patch+json");

    Response answer =
        writer.get().body("[{\"op\":\"add\",\"path\":\"/duration\",\"value\":6}]").patch(url);
    assertThat(answer.statusCode()).isEqualTo(200);
    assertThat(answer.asString()).doesNotContain(patient);
    refusal(
        writer.get().body("[{\"op\":\"test\",\"path\":\"/duration\",\"value\":6}]").patch(url),
        403);
  }

  @Test
  void aTokenForOnePatientCannotMergeThemIntoAnother() {
    Patient own = new Patient();
    own.addLink().setType(Patient.LinkType.REPLACEDBY).setOther(new Reference(newPatient()));

    refusal(as(issuer.token("patient/*.cruds", patient)).put(own.setId(patient)), 403);
  }

  @Test
  void theInboxNeedsATokenThatUpdatesEveryonesMedia() {
    String media = Fhir.toJson(media(patient, wav(1)).setId("7"));
    Function<Ehr, Integer> push =
        ehr -> ehr.request().baseUri(server.root()).body(media).put("/inbox/Media/7").statusCode();

    assertThat(push.apply(Ehr.of(server))).isEqualTo(401);
    assertThat(push.apply(as(issuer.token("system/Media.rs")))).isEqualTo(403);
    assertThat(push.apply(as(issuer.token("patient/*.cruds", patient)))).isEqualTo(403);
    assertThat(push.apply(as(issuer.token("system/Media.u")))).isEqualTo(201);
  }

  @Test
  void rolesAreScopesUnlessTheTokenHasScopesOfItsOwn() {
    List<String> roles = List.of("Reader", "system/Media.rs");

    body(as(issuer.sign(issuer.claims("").claim("roles", roles))).get("Media"), 200, Bundle.class);
    refusal(as(issuer.sign(issuer.claims("").claim("roles", roles))).get("Task"), 403);
    refusal(as(issuer.sign(issuer.claims("user/Task.rs").claim("roles", roles))).get("Media"), 403);
  }

  @Test
  void theLogSaysWhyATokenWasRefusedAndNotWhoseItWas() throws Exception {
    Instant past = Instant.now().minusSeconds(600);
    Supplier<JwtClaimsBuilder> claims = () -> issuer.claims("system/*.rs").subject("secret-person");
    PrivateKey stranger = KeyPairGenerator.getInstance("RSA").generateKeyPair().getPrivate();
    Map<String, String> tokens =
        Map.of(
            "it has expired",
                issuer.sign(claims.get().issuedAt(past).expiresAt(past.plusSeconds(60))),
            "its audience is account?forged", issuer.sign(claims.get().audience("account\nforged")),
            "its issuer is https://other.example",
                issuer.sign(claims.get().issuer("https://other.example")),
            "its signature is not by a key of the issuer",
                claims.get().jws().keyId("1").sign(stranger),
            "it is not a JWT", "opaque");

    tokens.forEach(
        (reason, token) -> {
          refusal(as(token).get("Media"), 401);
          assertThat(server.log()).contains("A token was refused: " + reason).doesNotContain(token);
        });
    refusal(as(issuer.token("openid")).get("Media"), 403);
    assertThat(server.log()).contains("no SMART scope").doesNotContain("secret-person");
  }

  private static Ehr as(String token) {
    return Ehr.of(server).withToken(token);
  }

  private static String upload(Ehr ehr) {
    String location =
        ehr.request().contentType("audio/wav").body(wav(2)).post("Binary").header("Location");
    return References.withoutVersion(location.substring(server.base().length() + 1));
  }

  private Media pointingTo(String binary) {
    Media media = media(patient, null);
    media.getContent().setUrl(binary);
    return media;
  }
}
