package dev.auscult.console;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import dev.auscult.api.Writes;
import dev.auscult.audit.Activity;
import dev.auscult.examination.ExaminationReproductions;
import dev.auscult.examination.Examinations;
import dev.auscult.examination.Orders;
import dev.auscult.examination.Take;
import dev.auscult.examination.Takes;
import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.lineage.Lineages;
import dev.auscult.report.ChestZone;
import dev.auscult.report.Examination;
import dev.auscult.report.Results;
import dev.auscult.report.Site;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.Database;
import dev.auscult.store.Ids;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import io.quarkus.qute.TemplateInstance;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.ServiceRequest.ServiceRequestStatus;
import org.jboss.resteasy.reactive.RestForm;
import org.jboss.resteasy.reactive.RestPath;
import org.jboss.resteasy.reactive.RestQuery;
import org.jboss.resteasy.reactive.multipart.FileUpload;
import org.jspecify.annotations.Nullable;

/** One examination, by its order's id: the chest map, the next site to record, and the lineage. */
@Path("/examinations/{id}")
@Produces(Templates.HTML)
public final class ExaminationPage {
  private static final String ORDER = "ServiceRequest";

  private final Visitor visitor;
  private final Database database;
  private final Examinations examinations;
  private final ExaminationReproductions reproductions;
  private final Lineages lineages;
  private final Uploads uploads;
  private final Writes writes;
  private final Clock clock;

  ExaminationPage(
      Visitor visitor,
      Database database,
      Examinations examinations,
      ExaminationReproductions reproductions,
      Lineages lineages,
      Uploads uploads,
      Writes writes,
      Clock clock) {
    this.visitor = visitor;
    this.database = database;
    this.examinations = examinations;
    this.reproductions = reproductions;
    this.lineages = lineages;
    this.uploads = uploads;
    this.writes = writes;
    this.clock = clock;
  }

  static String address(String orderId) {
    return "/console/examinations/" + orderId;
  }

  /**
   * The examination as it stands.
   *
   * @param site the key of the site to record next, if not the next in order
   * @param sent the id of the Media that was just sent
   */
  @GET
  public TemplateInstance examination(
      @RestPath String id, @RestQuery @Nullable String site, @RestQuery @Nullable String sent) {
    Caller caller = visitor.caller();
    return database.call(
        transaction -> {
          ExaminationLineage lineage = read(transaction, id, Activity.READ, "Observation", "Media");
          String patient = lineage.report().patient();
          ServiceRequest order = order(transaction, id).parse(ServiceRequest.class);
          List<Take> takes = Takes.of(transaction, order);
          ExaminationView view =
              ExaminationView.of(
                  lineage.results(), takes, caller.may(Permission.READ, "Provenance", patient));
          Guidance guidance = Guidance.NONE;
          if (caller.may(Permission.CREATE, "Media", patient)
              && !view.heading().withdrawn()
              && !view.cancelled()) {
            guidance =
                Guidance.of(
                    view,
                    site(order, takes, site)
                        .map(
                            chosen ->
                                view.sites().stream()
                                    .filter(it -> it.key().equals(chosen.key()))
                                    .findFirst()
                                    .orElseGet(
                                        () ->
                                            SiteView.of(Examination.Panel.missing(chosen), takes))),
                    takes.stream().filter(take -> take.media().equals("Media/" + sent)).findFirst(),
                    examinations.isBehind(transaction, id),
                    caller.may(Permission.UPDATE, ORDER, patient));
          }
          return ExaminationTemplates.examination(
              visitor.frame(), view, guidance, caller.may(Permission.UPDATE, lineage.report()));
        });
  }

  /**
   * Takes one site's recording.
   *
   * @param stethoscope the input that the browser recorded it from just now; absent for a file
   */
  @POST
  @Path("recordings")
  @Consumes(MediaType.MULTIPART_FORM_DATA)
  public Response upload(
      @RestPath String id,
      @RestForm @Nullable FileUpload file,
      @RestForm @Nullable String site,
      @RestForm @Nullable String stethoscope)
      throws IOException {
    Media media =
        database.call(
            transaction -> {
              ServiceRequest order = order(transaction, id).parse(ServiceRequest.class);
              Site chosen =
                  site(order, Takes.of(transaction, order), site)
                      .orElseThrow(
                          () -> new InvalidRequestException("Choose the site from the chest map."));
              return Orders.recordingOf(order).setBodySite(chosen.concept());
            });
    if (stethoscope != null) {
      media
          .setCreated(Results.dateTime(clock.instant()))
          .setDeviceName(StringUtils.truncate(Uploads.plain(stethoscope).strip(), 200));
    }
    return Templates.seeOther(address(id) + "?sent=" + uploads.submit(file, media));
  }

  @POST
  @Path("finish")
  public Response finish(@RestPath String id) {
    database.run(
        transaction -> {
          ServiceRequest order = order(transaction, id).parse(ServiceRequest.class);
          if (order.getStatus() != ServiceRequestStatus.ENTEREDINERROR
              && order.getStatus() != ServiceRequestStatus.REVOKED) {
            writes.save(visitor.caller(), order.setStatus(ServiceRequestStatus.COMPLETED));
          }
        });
    return Templates.seeOther(address(id));
  }

  @GET
  @Path("lineage")
  public TemplateInstance lineage(@RestPath String id) {
    return ExaminationTemplates.lineage(visitor.frame(), assembly(id), null);
  }

  @POST
  @Path("lineage")
  public TemplateInstance reproduce(@RestPath String id) {
    AssemblyView view = assembly(id);
    return ExaminationTemplates.lineage(
        visitor.frame(),
        view,
        reproductions.reproduce(visitor.caller(), view.heading().reportId()));
  }

  private AssemblyView assembly(String id) {
    return database.call(
        transaction ->
            AssemblyView.of(read(transaction, id, Activity.LINEAGE, "Observation", "Provenance")));
  }

  /** Brings the report up to date first, so that the page never waits for a worker to do that. */
  private ExaminationLineage read(
      Transaction transaction, String id, Activity activity, String... typesShown) {
    Caller caller = visitor.caller();
    StoredResource order = order(transaction, id);
    for (String type : typesShown) {
      caller.require(Permission.READ, type, order.patient());
    }
    examinations.refresh(transaction, id);
    StoredResource report =
        transaction.search(Examinations.reportsOf(order.reference()).count(1)).matches().stream()
            .findFirst()
            .orElseThrow(ExaminationPage::notFound);
    return (ExaminationLineage) lineages.readAny(caller, report.id(), activity);
  }

  /** The order, locked. Whoever may read its report may see that much of it. */
  private StoredResource order(Transaction transaction, String id) {
    Caller caller = visitor.caller();
    caller.require(Permission.READ, "DiagnosticReport");
    return Optional.of(id)
        .filter(Ids::isValid)
        .flatMap(valid -> transaction.readForUpdate(ORDER, valid))
        .filter(order -> caller.may(Permission.READ, "DiagnosticReport", order.patient()))
        .orElseThrow(ExaminationPage::notFound);
  }

  /** One of the order's sites, one that has been recorded, or any zone. */
  private static Optional<Site> site(ServiceRequest order, List<Take> takes, @Nullable String key) {
    return Stream.of(
            Orders.sites(order).stream(),
            takes.stream().map(Take::site),
            Stream.of(ChestZone.values()).flatMap(zone -> Site.of(zone.concept()).stream()))
        .flatMap(sites -> sites)
        .filter(site -> site.key().equals(key))
        .findFirst();
  }

  private static ResourceNotFoundException notFound() {
    return new ResourceNotFoundException("There is no such examination");
  }
}
