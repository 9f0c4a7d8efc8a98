package dev.auscult.evidence.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashCode;
import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import dev.auscult.store.SetupException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.HexFormat;

/**
 * Names for patients and recordings that are the same in every export under one key, and that
 * nobody can link to a patient without it: HMAC-SHA-256, cut to 80 bits.
 */
public final class Pseudonyms {
  private static final int LEAST_KEY_LENGTH = 32;
  private static final int HEX_DIGITS = 20;
  private static final int TEST_ONE_IN = 3;

  private final HashFunction hmac;

  Pseudonyms(byte[] key) {
    hmac = Hashing.hmacSha256(key);
  }

  /** Under the secret in a file. Space around it does not count. */
  public static Pseudonyms read(Path keyFile) throws IOException {
    String secret = Files.readString(keyFile, StandardCharsets.ISO_8859_1).strip();
    if (secret.length() < LEAST_KEY_LENGTH) {
      throw new SetupException(
          "The key in %s is too short. Make one with: openssl rand -hex 32".formatted(keyFile));
    }
    return new Pseudonyms(secret.getBytes(StandardCharsets.ISO_8859_1));
  }

  /** Writes a new secret that only its owner can read. */
  public static void createKey(Path keyFile) throws IOException {
    byte[] secret = new byte[32];
    new SecureRandom().nextBytes(secret);
    Files.createDirectories(keyFile.toAbsolutePath().getParent());
    Files.createFile(
        keyFile,
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    Files.writeString(keyFile, HexFormat.of().formatHex(secret) + "\n");
  }

  /** It starts with a letter, so that no spreadsheet takes it for a number. */
  String patient(String key) {
    return "p" + digits("patient", key);
  }

  String recording(String audioSha256) {
    return "r" + digits("recording", audioSha256);
  }

  /** True of one patient in three, and always of the same ones. */
  boolean isForTesting(String patientKey) {
    return Math.floorMod(hash("part", patientKey).asLong(), TEST_ONE_IN) == 0;
  }

  private String digits(String purpose, String text) {
    return hash(purpose, text).toString().substring(0, HEX_DIGITS);
  }

  private HashCode hash(String purpose, String text) {
    return hmac.hashString(purpose + "\n" + text, UTF_8);
  }
}
