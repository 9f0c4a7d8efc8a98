package dev.auscult.api;

import ca.uhn.fhir.rest.annotation.Delete;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import com.google.common.primitives.Longs;
import dev.auscult.report.Codes;
import dev.auscult.report.MediaCopies;
import dev.auscult.security.OutboundSettings;
import dev.auscult.security.Permission;
import dev.auscult.store.ClientChosenIds;
import dev.auscult.store.Database;
import dev.auscult.store.Identifiers;
import dev.auscult.store.Ids;
import dev.auscult.store.PushedMedia;
import dev.auscult.store.Search;
import dev.auscult.store.SearchUrl;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Media;
import org.jspecify.annotations.Nullable;

/**
 * Takes the Media that the EHR pushes. Ids, versions and relative references are the EHR's, so each
 * is stored under an id of this server's, and can replace no Media but its own earlier version.
 */
@Singleton
public final class Inbox implements IResourceProvider {
  /** Finds the Media that stands for one of the EHR's, by the EHR's id. */
  private static final String EHR_ID = Codes.BASE + "/sid/ehr-media";

  private final Database database;
  private final Writes writes;
  private final Optional<String> ehrBase;
  private final Clock clock;

  Inbox(Database database, Writes writes, OutboundSettings settings, Clock clock) {
    this.database = database;
    this.writes = writes;
    this.ehrBase = settings.ehrBase();
    this.clock = clock;
  }

  /** One version of one of the EHR's Media. */
  private record Push(String id, @Nullable Long version, @Nullable Instant updated) {
    boolean isStale(Optional<PushedMedia> known) {
      return known.filter(it -> it.supersedes(version, updated)).isPresent();
    }

    /** Waits for any other push of it, and reads what is known. */
    Optional<PushedMedia> lock(Transaction transaction) {
      transaction.lock("inbox " + id);
      return PushedMedia.byEhrId(transaction, id);
    }
  }

  @Override
  public Class<Media> getResourceType() {
    return Media.class;
  }

  @Update
  public MethodOutcome push(
      @IdParam IdType id, @ResourceParam Media media, RequestDetails request) {
    Submission submission = admit("Media", id, request);
    String version = media.getMeta().getVersionId();
    String tag = request.getHeader("If-Match");
    Date updated = media.getMeta().getLastUpdated();
    Push push =
        new Push(
            id.getIdPart(),
            Longs.tryParse(version != null ? version : Conditions.version(String.valueOf(tag))),
            updated == null ? null : updated.toInstant());
    if (database.call(
        tx -> isEcho(tx, media) || push.isStale(PushedMedia.byEhrId(tx, push.id())))) {
      return answer(false);
    }
    Media asPushed = media.copy();
    try {
      return answer(store(submission, push, media));
    } catch (BaseServerResponseException refusal) {
      // Whatever is wrong with the new version, the results must leave a chart that is not theirs.
      database.run(
          transaction -> {
            Optional<PushedMedia> known = push.lock(transaction);
            held(transaction, known)
                .filter(ours -> !push.isStale(known))
                .filter(
                    ours ->
                        asPushed.getStatus() == Media.MediaStatus.ENTEREDINERROR
                            || !MediaIntake.sameSubject(ours, asPushed))
                .ifPresent(ours -> withdraw(submission, ours));
          });
      throw refusal;
    }
  }

  /** HAPI sends this if its Subscription asks for deletions. */
  @Delete
  public MethodOutcome delete(@IdParam IdType id, RequestDetails request) {
    Submission submission = admit("Media", id, request);
    Push push = new Push(id.getIdPart(), null, clock.instant());
    database.run(
        transaction -> {
          Optional<PushedMedia> known = push.lock(transaction);
          held(transaction, known).ifPresent(ours -> withdraw(submission, ours));
          new PushedMedia(
                  push.id(), known.flatMap(PushedMedia::mediaId).orElse(null), null, push.updated())
              .save(transaction);
        });
    return new MethodOutcome();
  }

  static Submission admit(String type, @Nullable IdType id, RequestDetails request) {
    Submission submission = Submission.of(request);
    // A token for one patient could otherwise claim the id of another patient's resource.
    submission.caller().require(Permission.UPDATE, type, null);
    if (id == null || !id.hasIdPart() || !Ids.isValid(id.getIdPart())) {
      throw new InvalidRequestException("The URL must end in the EHR's id for the " + type);
    }
    return submission;
  }

  /** Says whether the recording is new here. */
  private boolean store(Submission submission, Push push, Media media) {
    Attachment content = media.getContent();
    if (content.getUrl() != null && !content.getUrl().contains(":")) {
      boolean needed =
          content.getData() == null && media.getStatus() != Media.MediaStatus.ENTEREDINERROR;
      if (needed && ehrBase.isEmpty()) {
        throw new UnprocessableEntityException(
            "content.url is relative to the EHR, and AUSCULT_EHR_URL is not set");
      }
      content.setUrl(ehrBase.map(base -> base + "/" + content.getUrl()).orElse(null));
    }
    media.setIdElement(null);
    media.getIdentifier().removeIf(it -> EHR_ID.equals(it.getSystem()));
    media.addIdentifier().setSystem(EHR_ID).setValue(push.id());
    List<Optional<ReceivedAudio>> audio =
        writes.receive(submission, List.of(update(push.id(), media)));
    return database.call(
        transaction -> {
          Optional<PushedMedia> known = push.lock(transaction);
          if (push.isStale(known)) {
            return false;
          }
          String id =
              known
                  .flatMap(PushedMedia::mediaId)
                  .or(() -> sentDirectly(transaction, push, media, audio.get(0)))
                  .orElseGet(Ids::next);
          new PushedMedia(push.id(), id, push.version(), push.updated()).save(transaction);
          return writes
              .commit(submission, List.of(update(id, media)), audio, () -> {})
              .get(0)
              .created();
        });
  }

  /** The same recording, if a client has sent it to {@code /fhir} too. */
  private static Optional<String> sentDirectly(
      Transaction transaction, Push push, Media media, Optional<ReceivedAudio> audio) {
    List<StoredResource> candidates = new ArrayList<>();
    transaction.read("Media", push.id()).ifPresent(candidates::add);
    candidates.addAll(
        transaction
            .search(
                Search.of("Media").where("identifier", Identifiers.anyOf(Identifiers.of(media))))
            .matches());
    return candidates.stream()
        .filter(
            ours ->
                audio
                    .map(it -> it.sha256().equals(ours.audioSha256()))
                    .orElseGet(
                        () ->
                            media.getStatus() == Media.MediaStatus.ENTEREDINERROR
                                && ours.id().equals(push.id())
                                && MediaIntake.sameSubject(ours.parse(Media.class), media)))
        .map(StoredResource::id)
        .filter(id -> PushedMedia.ehrIdOf(transaction, id).isEmpty())
        .findFirst();
  }

  /** Whether it is a copy that write-back put into the EHR, now coming round again. */
  private static boolean isEcho(Transaction transaction, Media media) {
    if (MediaCopies.isCopy(media)) {
      return true;
    }
    // The copies of schema V2 have no mark, but are under the id that they have here.
    Attachment content = media.getContent();
    return content.getData() == null
        && content.getHash() != null
        && transaction
            .read("Media", media.getIdPart())
            .filter(ours -> !ClientChosenIds.contains(transaction, ours))
            .isPresent();
  }

  private static Optional<Media> held(Transaction transaction, Optional<PushedMedia> known) {
    return known
        .flatMap(PushedMedia::mediaId)
        .flatMap(id -> transaction.readForUpdate("Media", id))
        .map(stored -> stored.parse(Media.class))
        .filter(ours -> ours.getStatus() != Media.MediaStatus.ENTEREDINERROR);
  }

  private void withdraw(Submission submission, Media ours) {
    writes.apply(
        submission, update(ours.getIdPart(), ours.setStatus(Media.MediaStatus.ENTEREDINERROR)));
  }

  private static Write update(String id, Media media) {
    return Write.update(SearchUrl.parse("Media/" + id), media, null);
  }

  /** With no resource and no address: those of this server would mean nothing to the EHR. */
  static MethodOutcome answer(boolean created) {
    MethodOutcome outcome = new MethodOutcome();
    outcome.setResponseStatusCode(created ? 201 : 200);
    return outcome;
  }
}
