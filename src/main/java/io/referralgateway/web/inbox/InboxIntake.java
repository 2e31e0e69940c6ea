package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.inbox.InboxAction;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.TypedForm;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.CamelExecutionException;
import org.apache.camel.ProducerTemplate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import org.springframework.web.multipart.MultipartFile;

/** Sends what a form says through the intake. */
@Component
final class InboxIntake {
  static final Bytes NO_FILE = new Bytes(new byte[0]);

  private final ProducerTemplate routes;

  InboxIntake(ProducerTemplate routes) {
    this.routes = routes;
  }

  /**
   * What a form is about, and what it does.
   *
   * @param referralId empty for a new referral that is made from none
   */
  record Entry(
      String referralId,
      String auditAction,
      ReferralEvent event,
      Bytes file,
      @Nullable Origin origin) {}

  /** Gives the intake's answer. Empty where the form has a fault, which is then noted in it. */
  Optional<String> send(Staff staff, TypedForm form, Entry entry) {
    return send(staff, form, entry, "");
  }

  /**
   * {@code typedFrom} is the id of the message that the form was filled from. It is never taken
   * from the form itself.
   */
  Optional<String> send(Staff staff, TypedForm form, Entry entry, String typedFrom) {
    if (form.isFaulty()) {
      return Optional.empty();
    }
    Map<String, String> entered = new HashMap<>(form.entered());
    entered.put("action", form.name());
    entered.put(InboxAction.TYPED_FROM, typedFrom);
    entered.put("referral", entry.referralId());
    entered.put(
        "fileSha256", entry.file().array().length == 0 ? "" : Digest.of(entry.file().array()));
    InboxAction action =
        new InboxAction(
            staff.name(),
            staff.partner(),
            entry.auditAction(),
            entered,
            entry.event(),
            entry.origin());
    CommitResult result;
    try {
      result =
          requireNonNull(routes.requestBody("direct:inbox-intake", action, CommitResult.class));
    } catch (CamelExecutionException failure) {
      NotStoredException notStored = NotStoredException.in(failure).orElseThrow(() -> failure);
      form.refuse("", "That was not recorded: " + notStored.getMessage() + ".");
      return Optional.empty();
    }
    Refusal refusal = result.refusal();
    if (refusal != null) {
      form.refuse("", "That was not recorded: " + refusal.text() + ".");
      return Optional.empty();
    }
    return Optional.of(new String(result.answer().body().array(), UTF_8));
  }

  static Bytes contentOf(@Nullable MultipartFile file) throws IOException {
    return file == null ? NO_FILE : new Bytes(file.getBytes());
  }
}
