package io.referralgateway.channel.direct.xdr;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.StoredMessageReader;
import io.referralgateway.channel.direct.CheckedMail;
import io.referralgateway.channel.direct.MailReceiver;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.format.direct.xdr.XdrRequest;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.StoredMessage;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Proves the sender of an XDR request, and has it read as the mail that it stands for. */
@Component
public final class XdrReceiver implements StoredMessageReader {
  private static final String ORIGIN = DirectLink.Via.XDR.name() + " ";

  private final Setup setup;
  private final MailReceiver mails;

  XdrReceiver(Setup setup, MailReceiver mails) {
    this.setup = setup;
    this.mails = mails;
  }

  public XdrSubmission read(XdrInput input) {
    return readFor(input, null);
  }

  @Override
  public Optional<Submission> readStored(StoredMessage message, @Nullable Referral chosen) {
    if (message.format() != Format.MIME || !message.origin().startsWith(ORIGIN)) {
      return Optional.empty();
    }
    Partner caller =
        new StoredMessage(
                message.origin().substring(ORIGIN.length()),
                message.format(),
                message.origin(),
                message.body())
            .senderIn(setup.directory());
    return Optional.of(
        readFor(new XdrInput(SoapEntity.of(message.body().array()), caller, null), chosen));
  }

  private XdrSubmission readFor(XdrInput input, @Nullable Referral chosen) {
    Bytes stored = input.entity().stored();
    XdrRequest request = null;
    Partner sender = null;
    ParsedMail mail = null;
    Refusal refusal = input.fault();
    try {
      if (refusal == null) {
        request = new XdrRequest(input.entity(), setup.settings().limits().structure());
        sender = senderOf(request, input.caller());
        mail = request.mail();
      }
    } catch (Refusal found) {
      refusal = found;
    }
    MailHeaders headers = request == null ? MailHeaders.NONE : request.headers();
    List<String> own = setup.settings().direct().addresses(DirectLink.Via.XDR, setup.directory());
    List<String> named = headers.to().stream().filter(own::contains).toList();
    IncomingMessage incoming =
        IncomingMessage.now(
                requireNonNullElse(sender, input.caller()).id(),
                Format.MIME,
                input.fault() != null ? IncomingMessage.INCOMPLETE : ORIGIN + input.caller().id(),
                mail == null ? Digest.of(stored.array()) : mail.identity(),
                stored.array())
            .knownAs(headers.messageId());
    CheckedMail checked =
        new CheckedMail(
            incoming,
            DirectLink.Via.XDR,
            headers,
            named.isEmpty() ? own.subList(0, 1) : named,
            sender,
            mail,
            refusal,
            new Remarks());
    return new XdrSubmission(
        checked, mails.eventOf(checked, chosen), request == null ? "" : request.messageId(), setup);
  }

  /**
   * A caller speaks for itself, and for those that have it as their relay. An author in the
   * metadata may be any clinician, so only an address block can contradict the caller.
   */
  private Partner senderOf(XdrRequest request, Partner caller) {
    String from = request.headers().from();
    Optional<Partner> named =
        setup
            .directory()
            .byDirectAddress(from)
            .filter(
                partner ->
                    partner.id().equals(caller.id())
                        || caller.id().equals(partner.direct().orElseThrow().relay()));
    Partner sender =
        named
            .or(
                () ->
                    Optional.of(caller)
                        .filter(unused -> !request.isAddressed() && !isRelay(caller)))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.UNKNOWN_SENDER,
                        "from",
                        from.isEmpty()
                            ? "the request does not have exactly one sender"
                            : "%s is no address of %s, nor of a partner that has it as its direct.relay"
                                .formatted(from, caller.id())));
    if (!setup.settings().direct().speaksXdr(sender)) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_SENDER, "from", sender.key("direct.via") + " is not xdr");
    }
    return sender;
  }

  private boolean isRelay(Partner caller) {
    return setup.directory().configured().stream()
        .flatMap(partner -> partner.direct().stream())
        .anyMatch(link -> caller.id().equals(link.relay()));
  }
}
