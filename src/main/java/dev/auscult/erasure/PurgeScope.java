package dev.auscult.erasure;

import java.util.List;
import java.util.SortedMap;

/**
 * What a purge reaches.
 *
 * @param patient all that the patient is known by
 * @param survivors Patients into whom this one has been merged, and whom it does not reach
 * @param resources how many of each type lose a version
 * @param audio how many recordings' bytes are erased
 * @param sparedAudio how many stay, because another patient's record refers to them
 * @param deliveries how many queued deliveries are dropped
 * @param holds the legal holds that stand in its way
 */
public record PurgeScope(
    List<PatientKey> patient,
    List<String> survivors,
    SortedMap<String, Integer> resources,
    int versions,
    int audio,
    int sparedAudio,
    int deliveries,
    List<LegalHold> holds) {}
