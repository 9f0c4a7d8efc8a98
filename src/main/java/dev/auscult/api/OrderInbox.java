package dev.auscult.api;

import ca.uhn.fhir.rest.annotation.Delete;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import dev.auscult.lineage.PushedOrders;
import dev.auscult.store.Database;
import dev.auscult.store.SearchUrl;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Takes the ServiceRequests that the EHR pushes. Each keeps the EHR's id, because that is what the
 * EHR's Media are based on.
 */
@Singleton
public final class OrderInbox implements IResourceProvider {
  private static final String TYPE = "ServiceRequest";

  private final Database database;
  private final Writes writes;

  OrderInbox(Database database, Writes writes) {
    this.database = database;
    this.writes = writes;
  }

  @Override
  public Class<ServiceRequest> getResourceType() {
    return ServiceRequest.class;
  }

  @Update
  public MethodOutcome push(
      @IdParam IdType id, @ResourceParam ServiceRequest order, RequestDetails request) {
    Submission submission = Inbox.admit(TYPE, id, request);
    PushedOrders.mark(order);
    return Inbox.answer(
        database.call(
            transaction ->
                held(transaction, id).filter(ours -> PushedOrders.isStale(order, ours)).isEmpty()
                    && store(submission, id, order).created()));
  }

  /** HAPI sends this if its Subscription asks for deletions. */
  @Delete
  public MethodOutcome delete(@IdParam IdType id, RequestDetails request) {
    Submission submission = Inbox.admit(TYPE, id, request);
    database.run(
        transaction ->
            held(transaction, id)
                .ifPresent(
                    ours ->
                        store(
                            submission,
                            id,
                            ours.setStatus(ServiceRequest.ServiceRequestStatus.ENTEREDINERROR))));
    return new MethodOutcome();
  }

  private static Optional<ServiceRequest> held(Transaction transaction, IdType id) {
    return transaction
        .readForUpdate(TYPE, id.getIdPart())
        .map(it -> it.parse(ServiceRequest.class));
  }

  private WriteResult store(Submission submission, IdType id, ServiceRequest order) {
    return writes.apply(
        submission, Write.update(SearchUrl.parse(TYPE + "/" + id.getIdPart()), order, null));
  }
}
