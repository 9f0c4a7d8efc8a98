package dev.auscult.store;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One of the EHR's Media that was pushed to the inbox, as of its newest push. */
@Entity
@Table(name = "pushed_media")
public class PushedMedia {
  @Id
  @Column(name = "ehr_id")
  private String ehrId;

  @Column(name = "media_id")
  private @Nullable String mediaId;

  @Column(name = "ehr_version")
  private @Nullable Long ehrVersion;

  @Column(name = "ehr_updated")
  private @Nullable Instant ehrUpdated;

  PushedMedia() {}

  public PushedMedia(
      String ehrId,
      @Nullable String mediaId,
      @Nullable Long ehrVersion,
      @Nullable Instant ehrUpdated) {
    this.ehrId = ehrId;
    this.mediaId = mediaId;
    this.ehrVersion = ehrVersion;
    this.ehrUpdated = ehrUpdated;
  }

  public static Optional<PushedMedia> byEhrId(Transaction transaction, String ehrId) {
    return Optional.ofNullable(transaction.session().get(PushedMedia.class, ehrId));
  }

  /** The EHR's id for a Media that is stored here, if it came through the inbox. */
  public static Optional<String> ehrIdOf(Transaction transaction, String mediaId) {
    return transaction
        .session()
        .createSelectionQuery("select ehrId from PushedMedia where mediaId = :media", String.class)
        .setParameter("media", mediaId)
        .getResultList()
        .stream()
        .findFirst();
  }

  /** The id of the Media that stands for it here. */
  public Optional<String> mediaId() {
    return Optional.ofNullable(mediaId);
  }

  /**
   * Whether a push says nothing new: by its version where both are numbers, or else by its time.
   * FHIR promises no order of version ids.
   */
  public boolean supersedes(@Nullable Long version, @Nullable Instant updated) {
    if (version != null && ehrVersion != null) {
      return version <= ehrVersion;
    }
    return updated != null && ehrUpdated != null && updated.isBefore(ehrUpdated);
  }

  public void save(Transaction transaction) {
    transaction.session().upsert(this);
  }
}
