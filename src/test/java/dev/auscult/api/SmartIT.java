package dev.auscult.api;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.entries;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.Receiver;
import dev.auscult.RunningServer;
import dev.auscult.TokenIssuer;
import dev.auscult.store.Fhir;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Bundle.HTTPVerb;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Subscription;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Tokens and scopes, on every route that the CapabilityStatement declares. */
class SmartIT {
  private static final String EVERYTHING = "system/*.cruds system/AuditEvent.rs";
  private static final String OWN_RECORDS = "patient/*.cruds patient/AuditEvent.rs";
  private static final String SECRET = "Only-for-her-eyes";
  private static final String VICTIM = newPatient();
  private static final Map<String, Resource> RECORDS = new HashMap<>();

  private static TokenIssuer issuer;
  private static Receiver receiver;
  private static RunningServer server;
  private static Ehr nobody;
  private static Ehr admin;

  private record Route(String method, String url, String body) {
    Response call(Ehr ehr) {
      var request = ehr.request().urlEncodingEnabled(false);
      if (method.equals("PATCH")) {
        request.contentType("application/json-patch+json");
      }
      return (body.isEmpty() ? request : request.body(body)).request(method, url);
    }
  }

  @BeforeAll
  static void storeOnePatientsRecords() throws Exception {
    issuer = new TokenIssuer();
    receiver = new Receiver();
    Map<String, String> settings = new HashMap<>(issuer.settings());
    settings.put("AUSCULT_SUBSCRIBERS", receiver.url("/"));
    settings.put("AUSCULT_AUDIO_SOURCES", receiver.url("/"));
    settings.put("AUSCULT_ALLOWED_ORIGINS", "https://app.example");
    server = RunningServer.start(settings);
    nobody = Ehr.of(server);
    admin = nobody.withToken(issuer.token(EVERYTHING));

    Media posted = media(VICTIM, wav(60));
    posted.getSubject().setDisplay(SECRET);
    Media media = admin.submit(posted);
    admin.awaitReport(media);
    Patient patient = new Patient();
    patient.addName().setFamily(SECRET);
    RECORDS.put("Patient", body(admin.put(patient.setId(VICTIM)), 201, Patient.class));
    RECORDS.put(
        "Device",
        body(admin.post(new Device().setPatient(posted.getSubject())), 201, Device.class));
    ServiceRequest order =
        new ServiceRequest()
            .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
            .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
            .setSubject(posted.getSubject());
    RECORDS.put("ServiceRequest", body(admin.post(order), 201, ServiceRequest.class));
    RECORDS.put("Binary", admin.read(Binary.class, media.getContent().getUrl() + "?_format=json"));
    RECORDS.put(
        "Subscription",
        body(
            admin.post(subscription("Task?status=failed", "/admin").setReason(SECRET)),
            201,
            Subscription.class));
    for (String type :
        List.of("Media", "Task", "Observation", "DiagnosticReport", "Provenance", "AuditEvent")) {
      RECORDS.put(
          type,
          admin.read(Bundle.class, type + "?patient=" + VICTIM).getEntryFirstRep().getResource());
    }
    for (String type :
        List.of("DocumentReference", "CodeSystem", "StructureDefinition", "OperationDefinition")) {
      RECORDS.put(type, admin.read(Bundle.class, type).getEntryFirstRep().getResource());
    }
  }

  @AfterAll
  static void stop() {
    server.close();
    receiver.close();
    issuer.close();
  }

  @Test
  void noRouteAnswersWithoutAGoodToken() throws Exception {
    Instant past = Instant.now().minusSeconds(600);
    String good = issuer.token(EVERYTHING);
    String unsigned =
        Base64.getUrlEncoder()
            .withoutPadding()
            .encodeToString("{\"alg\":\"none\"}".getBytes(UTF_8));
    KeyPairGenerator keys = KeyPairGenerator.getInstance("RSA");
    List<Ehr> strangers = new ArrayList<>(List.of(nobody));
    for (String token :
        List.of(
            issuer.sign(issuer.claims(EVERYTHING).issuedAt(past).expiresAt(past.plusSeconds(60))),
            issuer.claims(EVERYTHING).jws().keyId("1").sign(keys.generateKeyPair().getPrivate()),
            issuer.sign(issuer.claims(EVERYTHING).audience("https://other.example/fhir")),
            issuer.sign(issuer.claims(EVERYTHING).issuer("https://other.example")),
            unsigned + good.substring(good.indexOf('.'), good.lastIndexOf('.') + 1),
            "opaque")) {
      strangers.add(nobody.withToken(token));
    }

    for (Route route : routes(true)) {
      for (Ehr stranger : strangers) {
        Response answer = route.call(stranger);
        assertThat(answer.statusCode()).as("%s %s", route.method(), route.url()).isEqualTo(401);
        assertThat(answer.header("WWW-Authenticate")).startsWith("Bearer");
        assertThat(refusal(answer, 401)).doesNotContain(SECRET);
      }
    }
    assertThat(admin.search(AuditEvent.class, "outcome=4&patient=" + VICTIM)).isNotEmpty();
  }

  @Test
  void noRouteAnswersToTooNarrowAScope() {
    String narrow =
        "openid system/Encounter.cruds patient/*.cruds system/Observation.rs?category=laboratory";
    Ehr ehr = nobody.withToken(issuer.token(narrow));
    for (Route route : routes(false)) {
      Response answer = route.call(ehr);
      assertThat(answer.statusCode()).as("%s %s", route.method(), route.url()).isEqualTo(403);
      assertThat(answer.asString()).doesNotContain(SECRET);
    }
  }

  @Test
  void noRouteShowsOrChangesAnotherPatientsRecords() {
    Ehr other = nobody.withToken(issuer.token(OWN_RECORDS, newPatient()));
    for (Route route : routes(false)) {
      Response answer = route.call(other);
      String name = route.method() + " " + route.url();
      assertThat(answer.asString()).as(name).doesNotContain(SECRET);
      boolean ownOrShared =
          route.url().matches("DocumentReference.*|Binary|Subscription|\\w+/_search");
      if (route.url().contains("?")) {
        assertThat(body(answer, 200, Bundle.class).getEntry())
            .as(name)
            .hasSize(ownOrShared ? 1 : 0);
      } else if (!ownOrShared) {
        assertThat(answer.statusCode()).as(name).isIn(403, 404);
      }
    }
    Media stolen = media(VICTIM, null);
    stolen.getContent().setUrl(References.to(RECORDS.get("Binary")));
    Ehr thief = nobody.withToken(issuer.token(OWN_RECORDS, "Patient/thief"));
    refusal(thief.post(stolen.setSubject(new Reference("Patient/thief"))), 422);
    refusal(
        thief.put(media("Patient/thief", wav(61)).setId(References.to(RECORDS.get("Media")))), 403);
    stolen.getContent().setUrl(receiver.url("/someone-elses.wav"));
    refusal(thief.post(stolen), 403);
    assertThat(
            admin.read(Media.class, References.to(RECORDS.get("Media"))).getMeta().getVersionId())
        .isEqualTo("1");
  }

  @Test
  void anOutOfScopeSearchLooksTheSameWithAndWithoutData() {
    Ehr other = nobody.withToken(issuer.token(OWN_RECORDS, newPatient()));
    String absent = newPatient();
    Bundle withData = other.read(Bundle.class, "Observation?patient=" + VICTIM);
    Bundle without = other.read(Bundle.class, "Observation?patient=" + absent);

    assertThat(withData.getTotal()).isEqualTo(without.getTotal()).isZero();
    assertThat(withData.getLink()).hasSameSizeAs(without.getLink());
    assertThat(refusal(other.get(VICTIM), 404).replace(VICTIM, absent))
        .isEqualTo(refusal(other.get(absent), 404));
  }

  @Test
  void eachScopeGrantsOnlyWhatItNames() {
    String observation = References.to(RECORDS.get("Observation"));
    assertThat(statuses("system/Observation.read", observation, "Observation"))
        .containsExactly(200, 200);
    assertThat(statuses("user/Observation.r", observation, "Observation"))
        .containsExactly(200, 403);
    assertThat(statuses("user/Observation.s", observation, "Observation"))
        .containsExactly(403, 200);
    assertThat(statuses("system/Observation.write", observation, "Observation"))
        .containsExactly(403, 403);
    assertThat(statuses("system/*.*", "Task", "AuditEvent")).containsExactly(200, 403);
    assertThat(statuses("system/Task.rs", "Task?patient.identifier=x")).containsExactly(403);

    Ehr patientsOnly = nobody.withToken(issuer.token("system/Patient.rs"));
    refusal(patientsOnly.get("Observation"), 403);
    assertThat(
            patientsOnly.read(Bundle.class, "Patient?_revinclude=Observation:patient").getEntry())
        .allMatch(entry -> entry.getResource() instanceof Patient);
    Ehr reportsOnly = nobody.withToken(issuer.token("system/DiagnosticReport.rs"));
    assertThat(reportsOnly.read(Bundle.class, "DiagnosticReport?_include=*").getEntry())
        .isNotEmpty()
        .allMatch(entry -> entry.getResource() instanceof DiagnosticReport);
    Bundle batch = new Bundle().setType(Bundle.BundleType.BATCH);
    BundleIT.add(batch, HTTPVerb.GET, VICTIM, null);
    BundleIT.add(batch, HTTPVerb.GET, observation, null);
    assertThat(BundleIT.statuses(body(patientsOnly.post(batch), 200, Bundle.class)))
        .containsExactly(200, 403);
  }

  @Test
  void aPatientsTokenWorksWithinTheirRecordsAndLosesARecordingThatIsMoved() {
    String patient = newPatient();
    Ehr own = nobody.withToken(issuer.token(OWN_RECORDS, patient));
    body(own.post(subscription("DiagnosticReport", "/own")), 201, Subscription.class);
    admin.awaitReport(admin.submit(media(newPatient(), wav(62))));
    Media media = own.submit(media(patient, wav(62)));
    DiagnosticReport report = own.awaitReport(media);

    Bundle first = own.read(Bundle.class, "Observation?_count=1&_include=Observation:device");
    assertThat(first.getTotal()).isEqualTo(report.getResult().size());
    assertThat(entries(first, Device.class)).hasSize(1);
    assertThat(entries(own.read(Bundle.class, first.getLink("next").getUrl()), Observation.class))
        .extracting(References::to)
        .containsExactly(report.getResult().get(1).getReference());
    Ehr.patiently().until(() -> !receiver.requests("/own").isEmpty());
    assertThat(receiver.requests("/own")).allMatch(notice -> notice.body().contains(patient));

    String rightful = newPatient();
    refusal(own.put(media.setSubject(new Reference(rightful))), 403);
    body(admin.put(media), 200, Media.class);
    Ehr next = nobody.withToken(issuer.token(OWN_RECORDS, rightful));
    refusal(own.get(media.getContent().getUrl()), 404);
    refusal(own.get(References.to(media) + "/_history/1"), 404);
    assertThat(next.get(media.getContent().getUrl()).asByteArray()).isEqualTo(wav(62));
    assertThat(next.get(References.to(media) + "/_history").asString())
        .contains(rightful)
        .doesNotContain(patient);
  }

  @Test
  void onlyListedWebAppsMayCallFromABrowser() {
    Response preflight =
        nobody
            .request()
            .header("Origin", "https://app.example")
            .header("Access-Control-Request-Method", "PUT")
            .options("Media/1");
    Response refused = nobody.request().header("Origin", "https://app.example").get("Media");

    assertThat(List.of(preflight, refused))
        .extracting(
            answer -> answer.statusCode() + " " + answer.header("Access-Control-Allow-Origin"))
        .containsExactly("200 https://app.example", "401 https://app.example");
    assertThat(admin.request().header("Origin", "https://other.example").get("Media").statusCode())
        .isEqualTo(403);
  }

  @Test
  void discoveryNeedsNoToken() {
    Response smart = nobody.get(".well-known/smart-configuration");

    assertThat(smart.jsonPath().getString("token_endpoint")).startsWith("http://localhost");
    assertThat(smart.jsonPath().getMap("$"))
        .containsKeys("grant_types_supported", "capabilities", "code_challenge_methods_supported");
    assertThat(nobody.get("metadata").asString()).contains("SMART-on-FHIR");
  }

  private static List<Integer> statuses(String scopes, String... urls) {
    Ehr ehr = nobody.withToken(issuer.token(scopes));
    return List.of(urls).stream().map(url -> ehr.get(url).statusCode()).toList();
  }

  private static Subscription subscription(String criteria, String path) {
    Subscription subscription = new Subscription().setCriteria(criteria);
    subscription
        .getChannel()
        .setType(Subscription.SubscriptionChannelType.RESTHOOK)
        .setEndpoint(receiver.url(path))
        .setPayload("application/fhir+json");
    return subscription;
  }

  /** Every declared interaction and operation, aimed at the one patient's records. */
  private static List<Route> routes(boolean withDefinitions) {
    List<Route> routes = new ArrayList<>();
    for (var declared :
        nobody.read(CapabilityStatement.class, "metadata").getRestFirstRep().getResource()) {
      String type = declared.getType();
      Resource record = RECORDS.get(type);
      String url = References.to(record);
      if (!withDefinitions && ServedType.named(type).isEmpty()) {
        continue;
      }
      for (var interaction : declared.getInteraction()) {
        routes.add(
            switch (interaction.getCode()) {
              case READ -> new Route("GET", url, "");
              case VREAD -> new Route("GET", url + "/_history/1", "");
              case HISTORYINSTANCE -> new Route("GET", url + "/_history", "");
              case SEARCHTYPE -> new Route("GET", type + "?_id=" + record.getIdPart(), "");
              case CREATE ->
                  new Route(
                      "POST",
                      type,
                      Fhir.toJson(
                          type.equals("Subscription") ? subscription("Task", "/new") : record));
              case UPDATE -> new Route("PUT", url, Fhir.toJson(record));
              case PATCH -> new Route("PATCH", url, "[]");
              case DELETE -> new Route("DELETE", url, "");
              default -> throw new AssertionError("Not walked: " + interaction.getCode());
            });
      }
      if (ServedType.named(type).filter(ServedType::isSearchable).isPresent()) {
        routes.add(new Route("POST", type + "/_search", ""));
      }
      for (var operation : declared.getOperation()) {
        String decision =
            "{'resourceType':'Parameters','parameter':[{'name':'decision','valueCode':'reject'}]}";
        String parameters = operation.getName().equals("review") ? decision.replace('\'', '"') : "";
        routes.add(new Route("POST", url + "/$" + operation.getName(), parameters));
      }
    }
    Bundle transaction = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    BundleIT.add(transaction, HTTPVerb.GET, References.to(RECORDS.get("Media")), null);
    routes.add(new Route("POST", "", Fhir.toJson(transaction)));
    return routes;
  }
}
