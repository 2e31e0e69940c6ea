package io.referralgateway.security;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.eatthepath.otp.TimeBasedOneTimePasswordGenerator;
import com.google.common.base.Splitter;
import com.google.common.io.BaseEncoding;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.store.security.TotpStore;
import java.io.Serializable;
import java.security.InvalidKeyException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.stereotype.Component;
import org.springframework.web.util.UriUtils;

/**
 * The second step of a local sign-in: a code from an authenticator app (RFC 6238), or a recovery
 * code. Each works once.
 */
@Component
public final class Totp {
  private static final TimeBasedOneTimePasswordGenerator CODES =
      new TimeBasedOneTimePasswordGenerator();
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int SECRET_BYTES = 20;
  private static final int RECOVERY_CODES = 10;

  private final Database database;
  private final TotpStore store;
  private final AuditTrail audit;

  Totp(Database database, AuditTrail audit) {
    this.database = database;
    this.store = new TotpStore(database);
    this.audit = audit;
  }

  /** It waits in the session until a code shows that the app has the secret. */
  public record Enrolment(String secret, List<String> recoveryCodes) implements Serializable {
    /** Its name in the session. */
    public static final String KEPT = "totp-enrolment";
  }

  public static Enrolment newEnrolment() {
    byte[] secret = new byte[SECRET_BYTES];
    RANDOM.nextBytes(secret);
    return new Enrolment(
        BaseEncoding.base32().encode(secret),
        Stream.generate(() -> String.join("-", Splitter.fixedLength(4).split(Accounts.random(16))))
            .limit(RECOVERY_CODES)
            .toList());
  }

  /** What an authenticator app reads from the QR code. */
  public static String uri(String name, String secret) {
    return "otpauth://totp/Referral%%20Gateway:%s?secret=%s&issuer=Referral%%20Gateway"
        .formatted(UriUtils.encode(name, UTF_8), secret);
  }

  /** Turns it on, if the code shows that the app has the secret. It ends the account's sessions. */
  public void enrol(String name, Enrolment enrolment, String code) {
    String secret = enrolment.secret();
    Optional<Long> step = stepOf(secret, folded(code));
    requireValid(
        step.isPresent(),
        "that is not the code that the app shows now. Check that the phone's clock is right");
    database.run(
        () -> {
          requireValid(
              store.set(
                  name,
                  secret,
                  step.orElseThrow(),
                  enrolment.recoveryCodes().stream().map(each -> Digest.of(folded(each))).toList()),
              "there is no such account");
          audit.changed(name, "turned on the sign-in code of " + name, "");
        });
  }

  public int recoveryCodesLeft(String name) {
    return store.recoveryCodesLeft(name);
  }

  /** Uses the code up. True also for an account that needs none. */
  boolean accepts(AccountStore.Account account, String code) {
    if (!account.hasTotp()) {
      return true;
    }
    return database.write(
        () -> {
          if (store.useRecoveryCode(account.name(), Digest.of(folded(code)))) {
            audit.changed(account.name(), "used a recovery code", "");
            return true;
          }
          return stepOf(account.totpSecret(), folded(code))
              .filter(step -> store.useStep(account.name(), step))
              .isPresent();
        });
  }

  /** A phone's clock may be one step off either way. */
  private static Optional<Long> stepOf(String secret, String code) {
    long now = Instant.now().getEpochSecond() / CODES.getTimeStep().toSeconds();
    return LongStream.of(now, now - 1, now + 1)
        .boxed()
        .filter(
            step ->
                MessageDigest.isEqual(codeAt(secret, step).getBytes(UTF_8), code.getBytes(UTF_8)))
        .findFirst();
  }

  private static String codeAt(String secret, long step) {
    try {
      return CODES.generateOneTimePasswordString(
          new SecretKeySpec(BaseEncoding.base32().decode(secret), CODES.getAlgorithm()),
          Instant.ofEpochSecond(step * CODES.getTimeStep().toSeconds()),
          Locale.ROOT);
    } catch (InvalidKeyException e) {
      throw new IllegalStateException("the stored secret is no key", e);
    }
  }

  private static String folded(String code) {
    return code.replaceAll("[\\s-]", "").toLowerCase(Locale.ROOT);
  }
}
