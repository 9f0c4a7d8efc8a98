package dev.auscult.console;

import dev.auscult.evidence.monitoring.Monitoring;
import dev.auscult.evidence.monitoring.MonitoringPlots;
import dev.auscult.evidence.monitoring.Overview;
import io.quarkus.qute.TemplateInstance;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import java.util.List;
import org.jboss.resteasy.reactive.RestQuery;

/** How the model does on this hospital's recordings. It shows counts and shares, and no patient. */
@Path("/monitoring")
@Produces(Templates.HTML)
public final class MonitoringPage {
  private final Visitor visitor;
  private final Monitoring monitoring;

  MonitoringPage(Visitor visitor, Monitoring monitoring) {
    this.visitor = visitor;
    this.monitoring = monitoring;
  }

  @GET
  public TemplateInstance show(
      @RestQuery @DefaultValue("") String model, @RestQuery @DefaultValue("") String device) {
    Monitoring.Reading reading = monitoring.read(visitor.caller(), model, device);
    Overview overview = reading.overview();
    return Templates.monitoring(
        visitor.frame(),
        reading,
        overview == null ? "" : "?model=" + TextExtensions.query(overview.model()) + "&device=",
        overview == null ? List.of() : MonitoringPlots.drift(overview),
        overview == null ? List.of() : MonitoringPlots.months(overview));
  }
}
