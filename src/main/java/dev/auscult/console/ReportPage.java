package dev.auscult.console;

import dev.auscult.api.ReportOperations;
import dev.auscult.audit.Activity;
import dev.auscult.jobs.Reproductions;
import dev.auscult.lineage.Lineage;
import dev.auscult.lineage.Lineages;
import dev.auscult.lineage.Reproduction;
import dev.auscult.review.Review;
import dev.auscult.review.Reviews;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.Database;
import io.quarkus.qute.TemplateInstance;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.Objects;
import org.hl7.fhir.r4.model.Media;
import org.jboss.resteasy.reactive.RestForm;
import org.jboss.resteasy.reactive.RestPath;
import org.jspecify.annotations.Nullable;

/** One report: what was found, where it came from, and what a clinician makes of it. */
@Path("/reports/{id}")
@Produces(Templates.HTML)
public final class ReportPage {
  private final Visitor visitor;
  private final Database database;
  private final Lineages lineages;
  private final Reviews reviews;
  private final Reproductions reproductions;
  private final ReportOperations operations;

  ReportPage(
      Visitor visitor,
      Database database,
      Lineages lineages,
      Reviews reviews,
      Reproductions reproductions,
      ReportOperations operations) {
    this.operations = operations;
    this.visitor = visitor;
    this.database = database;
    this.lineages = lineages;
    this.reviews = reviews;
    this.reproductions = reproductions;
  }

  @GET
  public TemplateInstance report(@RestPath String id) {
    Caller caller = visitor.caller();
    Lineage lineage = read(id, Activity.READ, "Observation", "Media");
    boolean withReviews = caller.may(Permission.READ, "Provenance", lineage.report().patient());
    return Templates.report(
        visitor.frame(),
        ReportView.of(lineage, corrected(lineage), withReviews),
        caller.may(Permission.UPDATE, lineage.report()));
  }

  @GET
  @Path("pdf")
  @Produces("application/pdf")
  public Response pdf(@RestPath String id) {
    return Response.ok(operations.render(visitor.caller(), id))
        .header("Content-Disposition", "attachment; filename=lung-sound-report.pdf")
        .build();
  }

  @POST
  @Path("review")
  @Consumes(MediaType.APPLICATION_FORM_URLENCODED)
  public Response review(
      @RestPath String id,
      @RestForm @Nullable String version,
      @RestForm @Nullable String decision,
      @RestForm @Nullable String wheeze,
      @RestForm @Nullable String crackles,
      @RestForm @Nullable String note,
      @RestForm @Nullable String reviewer) {
    // The form always sends its verdicts, but shows them only for a correction.
    Review review =
        "correct".equals(decision)
            ? Review.parse(decision, wheeze, crackles, note, reviewer)
            : Review.parse(decision, null, null, note, reviewer);
    String reviewed = reviews.submit(visitor.caller(), id, version, review).id();
    return Templates.seeOther("/console/reports/" + reviewed);
  }

  /** Where a browser ends up if it had to sign in again while it sent a review. */
  @GET
  @Path("review")
  public TemplateInstance reviewInterrupted() {
    return Templates.notice(
        visitor.frame(),
        "Nothing was saved",
        "Your session had ended. Open the report and review it again.");
  }

  @GET
  @Path("lineage")
  public TemplateInstance lineage(@RestPath String id) {
    return Templates.lineage(visitor.frame(), lineageView(id), null);
  }

  @POST
  @Path("lineage")
  public TemplateInstance reproduce(@RestPath String id) {
    LineageView view = lineageView(id);
    Reproduction reproduction = reproductions.reproduce(visitor.caller(), id);
    return Templates.lineage(visitor.frame(), view, reproduction);
  }

  private LineageView lineageView(String id) {
    Lineage lineage = read(id, Activity.LINEAGE, "Observation", "Media", "Provenance");
    return LineageView.of(lineage, database.call(tx -> Lineage.ofFirstVersion(tx, id)));
  }

  /** A refusal undoes the event that says the report was read. */
  private Lineage read(String id, Activity activity, String... typesShown) {
    Caller caller = visitor.caller();
    for (String type : typesShown) {
      caller.require(Permission.READ, type);
    }
    return database.call(
        transaction -> {
          Lineage lineage = lineages.read(caller, id, activity);
          for (String type : typesShown) {
            caller.require(Permission.READ, type, lineage.report().patient());
          }
          return lineage;
        });
  }

  /** The Media with any later correction of its site or time, unless it is another's by now. */
  private Media corrected(Lineage lineage) {
    return database
        .call(transaction -> transaction.read("Media", lineage.media().id()))
        .filter(now -> Objects.equals(now.patient(), lineage.media().patient()))
        .filter(now -> Objects.equals(now.audioSha256(), lineage.media().audioSha256()))
        .orElse(lineage.media())
        .parse(Media.class);
  }
}
