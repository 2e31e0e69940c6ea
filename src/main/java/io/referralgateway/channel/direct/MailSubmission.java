package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.payload.DirectWriter;
import io.referralgateway.format.direct.smime.SecurityCheck;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.Bytes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * A mail in the intake. Its immediate answer is an SMTP reply, which says only whether its sender
 * is trusted and the mail is on disk. All else goes back as mails, and only to a sender that its
 * signature or the HISP has proved.
 */
final class MailSubmission implements Submission {
  static final Answer STORED = new Answer(250, Bytes.of("Ok"));

  private final CheckedMail checked;
  private final Supplier<ReferralEvent> event;
  private final Setup setup;

  MailSubmission(CheckedMail checked, Supplier<ReferralEvent> event, Setup setup) {
    this.checked = checked;
    this.event = event;
    this.setup = setup;
  }

  @Override
  public IncomingMessage incoming() {
    return checked.incoming();
  }

  @Override
  public ReferralEvent event() {
    return event.get();
  }

  @Override
  public List<String> remarks() {
    return checked.remarks().lines();
  }

  @Override
  public Answer taken(Referral referral) {
    return STORED;
  }

  @Override
  public Answer acknowledged() {
    return STORED;
  }

  @Override
  public Refusal withField(Refusal refusal) {
    return refusal;
  }

  @Override
  public Answer refused(Refusal refusal) {
    if (checked.sender() != null && refusal.kind() != Refusal.Kind.UNAVAILABLE) {
      return STORED;
    }
    int code =
        refusal.kind() == Refusal.Kind.UNAVAILABLE
            ? 451
            : refusal.kind() == Refusal.Kind.TOO_LARGE ? 552 : 554;
    return new Answer(
        code,
        Bytes.of(
            StringUtils.abbreviate(
                SecurityCheck.forClient(refusal).replaceAll("[^ -~]", "?"), 500)));
  }

  @Override
  public Map<String, Bytes> receipts(@Nullable Referral referral, @Nullable Refusal refusal) {
    Map<String, Bytes> byMessageId = new LinkedHashMap<>();
    mails(referral, refusal)
        .forEach(mail -> byMessageId.put(MailHeaders.of(mail.array()).messageId(), mail));
    return byMessageId;
  }

  /** A mail that is held for a person counts as delivered. An MDN or a DSN is never answered. */
  private List<Bytes> mails(@Nullable Referral referral, @Nullable Refusal refusal) {
    Partner sender = checked.sender();
    if (checked.headers().isReport()
        || (refusal != null && refusal.kind() == Refusal.Kind.UNAVAILABLE)) {
      return List.of();
    }
    if (sender == null) {
      return refusal == null ? List.of() : toUnlisted(refusal);
    }
    DirectSettings.Mdns owed =
        checked.via() == DirectLink.Via.HISP
            ? requireNonNull(setup.settings().direct().hisp()).sendMdns()
            : DirectSettings.Mdns.ALL;
    String cause =
        refusal == null || refusal.kind() == Refusal.Kind.UNSTRUCTURED ? null : refusal.text();
    List<Bytes> mails = new ArrayList<>();
    for (String own : checked.own()) {
      if (owed == DirectSettings.Mdns.ALL) {
        mails.add(reply(own, "processed").processed());
      }
      if (owed != DirectSettings.Mdns.NONE && checked.headers().wantsDispatched()) {
        mails.add(
            cause == null
                ? reply(own, "dispatched").dispatched()
                : reply(own, "failed").failed(cause));
      }
    }
    if (cause != null && !checked.headers().automatic()) {
      // Many systems never show an MDN to a person, so the cause also goes in an ordinary reply.
      mails.add(refusalInWords(checked.own().get(0), cause));
    }
    if (referral != null && event() instanceof ReferralEvent.StatusAsked) {
      mails.add(
          new DirectWriter(
                  referral,
                  sender,
                  setup.directory().recipientOf(referral).orElse(null),
                  setup.payloadContext(),
                  incoming().id())
              .toReferrer(new Remarks())
              .mail(DirectLink.Confirmation.NONE));
    }
    return mails;
  }

  @Override
  public String receiptsAreFor() {
    return checked.sender() == null ? Partner.UNLISTED : incoming().partner();
  }

  /**
   * Tells a sender that is no partner that its mail was not taken. The HISP has already told it
   * "processed", so it would otherwise wait for care that is not coming. At the endpoint, the SMTP
   * reply tells it.
   */
  private List<Bytes> toUnlisted(Refusal refusal) {
    MailHeaders headers = checked.headers();
    if (checked.via() != DirectLink.Via.HISP || headers.from().isEmpty() || headers.automatic()) {
      return List.of();
    }
    DirectSettings.Hisp hisp = requireNonNull(setup.settings().direct().hisp());
    String cause =
        refusal.kind() == Refusal.Kind.UNKNOWN_SENDER
            ? "this gateway is not set up to take referrals from your address. Ask the organisation"
                + " that runs it, or refer in another way"
            : refusal.text();
    Bytes words = refusalInWords(hisp.address(), cause);
    return headers.wantsDispatched() && hisp.sendMdns() != DirectSettings.Mdns.NONE
        ? List.of(reply(hisp.address(), "failed").failed(cause), words)
        : List.of(words);
  }

  private Bytes refusalInWords(String own, String cause) {
    return reply(own, "refusal")
        .automaticReply(
            "Your message was not taken",
            "Your message was not passed on, and no referral was made or changed by it.\nCause: "
                + cause);
  }

  /**
   * Each reply gets a new Message-ID. Otherwise the sender would discard the MDN for a resend as a
   * duplicate.
   */
  private OutgoingMail reply(String own, String kind) {
    // An MDN goes where it is asked for, but to nobody other than the partner.
    String asked = checked.headers().notifyTo();
    boolean followed =
        !kind.equals("refusal")
            && !asked.isEmpty()
            && Optional.ofNullable(checked.sender())
                .flatMap(Partner::direct)
                .filter(link -> link.covers(asked))
                .isPresent();
    return OutgoingMail.of(
        own,
        followed ? asked : checked.headers().from(),
        incoming().id() + own + kind,
        incoming().at(),
        checked.headers().messageId());
  }
}
