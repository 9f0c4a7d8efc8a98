package dev.auscult.evidence.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.store.References;
import dev.auscult.store.Transaction;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.Optional;
import org.hl7.fhir.r4.model.Media;
import org.jspecify.annotations.Nullable;

/**
 * A recording that has a report, and its labels. Whoever changes it holds the lock on its Media.
 */
@Entity
@Table(name = "monitored_recording")
public class MonitoredRecording {
  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  private long id;

  @Column(name = "media_id")
  private String mediaId;

  @Column(name = "audio_sha256")
  private String audioSha256;

  long patient;
  private String device = "";
  private Instant received;

  @Enumerated(EnumType.STRING)
  private ReviewState review = ReviewState.NONE;

  @Column(name = "review_wheeze")
  private @Nullable Boolean reviewWheeze;

  @Column(name = "review_crackles")
  private @Nullable Boolean reviewCrackles;

  @Enumerated(EnumType.STRING)
  private BlindState blind = BlindState.NOT_DRAWN;

  @Column(name = "blind_wheeze")
  private @Nullable Boolean blindWheeze;

  @Column(name = "blind_crackles")
  private @Nullable Boolean blindCrackles;

  MonitoredRecording() {}

  MonitoredRecording(String mediaId, String audioSha256, Instant received) {
    this.mediaId = mediaId;
    this.audioSha256 = audioSha256;
    this.received = received;
  }

  public static Optional<MonitoredRecording> withId(Transaction transaction, long id) {
    return Optional.ofNullable(transaction.session().get(MonitoredRecording.class, id));
  }

  public static Optional<MonitoredRecording> ofMedia(Transaction transaction, String mediaId) {
    return transaction
        .session()
        .createSelectionQuery(
            "from MonitoredRecording where mediaId = :media", MonitoredRecording.class)
        .setParameter("media", mediaId)
        .uniqueResultOptional();
  }

  /** A serial number, which says nothing once the row is erased. */
  public long id() {
    return id;
  }

  public String mediaId() {
    return mediaId;
  }

  public String audioSha256() {
    return audioSha256;
  }

  /** Empty if the Media names none. */
  public String device() {
    return device;
  }

  public Instant received() {
    return received;
  }

  public ReviewState review() {
    return review;
  }

  public BlindState blind() {
    return blind;
  }

  /** A blind review's labels come before those of one that the model's answer may have swayed. */
  public SoundLabels labels() {
    return blind == BlindState.DONE
        ? new SoundLabels(blindWheeze, blindCrackles)
        : new SoundLabels(reviewWheeze, reviewCrackles);
  }

  public void setBlind(BlindState state, SoundLabels labels) {
    blind = state;
    blindWheeze = labels.wheeze();
    blindCrackles = labels.crackles();
  }

  void setReview(ReviewState state, SoundLabels labels) {
    review = state;
    reviewWheeze = labels.wheeze();
    reviewCrackles = labels.crackles();
    if (state != ReviewState.NONE && blind == BlindState.WAITING) {
      blind = BlindState.SKIPPED;
    }
  }

  void describe(Transaction transaction, Media media) {
    String key = PatientKeys.stated(media).orElseGet(() -> References.to(media));
    patient = Hashing.sha256().hashString(key, UTF_8).asLong();
    device = Stethoscopes.name(transaction, media);
  }

  public void save(Transaction transaction) {
    if (id == 0) {
      transaction.session().insert(this);
    } else {
      transaction.session().update(this);
    }
  }
}
