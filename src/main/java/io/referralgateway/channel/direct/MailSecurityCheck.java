package io.referralgateway.channel.direct;

import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.Decrypter;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.direct.smime.SignedMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.message.IncomingMessage;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/**
 * Opens a mail and proves its sender: by the signature, or by the word of the HISP that has checked
 * that.
 */
@Component
public final class MailSecurityCheck {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.intake.MailGate");

  private final Setup setup;
  private final DirectSettings direct;
  private final ObjectProvider<EndpointKeys> keys;

  MailSecurityCheck(Setup setup, ObjectProvider<EndpointKeys> keys) {
    this.setup = setup;
    this.direct = setup.settings().direct();
    this.keys = keys;
  }

  public CheckedMail check(MailInput input) {
    Inspection inspection = new Inspection(input);
    try {
      inspection.run();
    } catch (Refusal refusal) {
      inspection.refusal = refusal;
    } catch (KeyFiles.KeyFileException fault) {
      inspection.refusal =
          new Refusal(
              Refusal.Kind.UNAVAILABLE,
              "trust",
              "a file of anchors or revocation lists cannot be read just now");
      LOG.error("A mail cannot be checked: {}", fault.getMessage());
    } catch (RuntimeException failure) {
      inspection.refusal =
          new Refusal(
              Refusal.Kind.UNAVAILABLE,
              "the gateway failed to open the mail, and has not taken it");
      LOG.error("A mail cannot be checked:{}", SafeStackTrace.trace(failure));
    }
    return inspection.result();
  }

  /** What has been found out when a check ends the inspection. */
  private final class Inspection {
    private final MailInput input;
    private final Remarks remarks = new Remarks();
    private final MailReader reader = new MailReader(setup.settings().limits().structure());
    private byte[] stored;
    private boolean decrypted;
    private MailHeaders headers;
    private List<String> own = List.of();
    private @Nullable ParsedMail mail;
    private @Nullable Partner sender;
    private @Nullable Refusal refusal;

    Inspection(MailInput input) {
      this.input = input;
      this.decrypted = input.decrypted();
      this.stored = input.body().array();
      this.headers = MailHeaders.of(stored);
    }

    void run() {
      if (input.fault() != null) {
        throw input.fault();
      }
      if (input.via() == DirectLink.Via.HISP) {
        open(stored);
        sender = claimedSender();
        own = named().isEmpty() ? List.of(direct.address(input.via())) : named();
      } else {
        sender = signer();
      }
      readContent();
    }

    private Partner signer() {
      if (!decrypted && !Decrypter.isEncrypted(stored)) {
        open(stored); // It is refused below, unless it is a mail server's bounce.
      }
      stored = decrypted ? stored : Decrypter.decrypt(stored, keys.getObject().identities());
      decrypted = true;
      SignedMail signed = SignedMail.verify(stored);
      open(signed.mail().array());
      Partner claimed = claimedSender();
      try {
        remarks.add(
            "signature",
            "by "
                + Certificates.label(
                    signed.requireSigner(
                        headers.from(),
                        keys.getObject().trustFor(claimed.direct().orElseThrow()))));
      } catch (Refusal failed) {
        if (failed.kind() == Refusal.Kind.UNAVAILABLE) {
          readContent(); // So that the sender's next try takes this one off the list.
        }
        throw failed;
      }
      own = named();
      if (own.isEmpty()) {
        // Without this check, a partner could forward to the gateway a mail that another partner
        // had signed for it.
        throw new Refusal(
            Refusal.Kind.UNTRUSTED, "To", "the signed mail is not addressed to this gateway");
      }
      return claimed;
    }

    /** A mail that cannot be read still has a sender, who is to be told so. */
    private void open(byte[] bytes) {
      try {
        reader.open(bytes);
        mail = reader.headers().isReport() ? reader.content() : null;
      } catch (Refusal unreadable) {
        refusal = unreadable;
      }
      headers = reader.headers();
    }

    private void readContent() {
      try {
        mail = refusal == null ? reader.content() : null;
      } catch (Refusal unreadable) {
        refusal = unreadable;
      }
    }

    private Partner claimedSender() {
      Partner partner =
          setup
              .directory()
              .byDirectAddress(headers.from())
              .orElseThrow(
                  () ->
                      new Refusal(
                          Refusal.Kind.UNKNOWN_SENDER,
                          "From",
                          headers.from().isEmpty()
                              ? "the mail does not have exactly one sender"
                              : "no partner has %s as its direct.address, or in direct.senders"
                                  .formatted(headers.from())));
      if (direct.wayTo(partner.direct().orElseThrow()) != input.via()) {
        throw new Refusal(
            Refusal.Kind.UNKNOWN_SENDER,
            "From",
            "the mail has not come the way that " + partner.key("direct.via") + " names");
      }
      return partner;
    }

    private List<String> named() {
      return headers.to().stream()
          .filter(direct.addresses(input.via(), setup.directory())::contains)
          .toList();
    }

    /** A HISP adds trace headers to each copy of a mail, so those must not count. */
    private String identityOfUnread() {
      byte[] raw = input.body().array();
      return input.via() == DirectLink.Via.HISP ? headers.identityOfUnread(raw) : Digest.of(raw);
    }

    /**
     * An MDN or a DSN never counts as a resend, since an identical one may answer a later try. A
     * mail that failed a security check is compared as an unread one, unless the check could not be
     * made at the time.
     */
    CheckedMail result() {
      boolean comparable =
          sender != null || (refusal != null && refusal.kind() == Refusal.Kind.UNAVAILABLE);
      String identity =
          mail == null || !comparable
              ? identityOfUnread()
              : mail.report() != null ? UUID.randomUUID().toString() : mail.identity();
      String partner =
          setup.directory().byDirectAddress(headers.from()).map(Partner::id).orElse("");
      return new CheckedMail(
          IncomingMessage.now(partner, Format.MIME, input.origin(decrypted), identity, stored),
          input.via(),
          headers,
          own,
          sender,
          mail,
          refusal,
          remarks);
    }
  }
}
