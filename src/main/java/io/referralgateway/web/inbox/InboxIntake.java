package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.inbox.InboxAction;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.TypedForm;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.camel.CamelExecutionException;
import org.apache.camel.ProducerTemplate;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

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
   * @param check as an {@link InboxAction} has it
   */
  record Entry(
      String referralId,
      String auditAction,
      ReferralEvent event,
      Bytes file,
      Runnable check,
      InboxAction.@Nullable Source source,
      Consumer<Referral> then) {

    Entry(
        String referralId,
        String auditAction,
        ReferralEvent event,
        Bytes file,
        Runnable check,
        InboxAction.@Nullable Source source) {
      this(referralId, auditAction, event, file, check, source, unused -> {});
    }

    Entry(String referralId, String auditAction, ReferralEvent event, Bytes file) {
      this(referralId, auditAction, event, file, () -> {}, null);
    }
  }

  /**
   * What the commit has done.
   *
   * @param referralId empty where it has added nothing
   * @param resent an earlier sending of the same form did it
   */
  record Recorded(String referralId, boolean resent) {
    /** Has the next page say so. {@code done} is for a form that has added to its referral. */
    void report(String done, RedirectAttributes next) {
      if (referralId.isEmpty()) {
        next.addFlashAttribute(
            "notice", "The referral already says all of that, so nothing was recorded or sent.");
      } else {
        next.addFlashAttribute(
            "done", done + (resent ? " This form came twice, and counts once." : ""));
      }
    }
  }

  /** Empty where the form has a fault, which is then noted in it. */
  Optional<Recorded> send(Staff staff, TypedForm form, Entry entry) {
    return send(staff, form, entry, "");
  }

  /**
   * {@code typedFrom} is the id of the message that the form was filled from. It is never taken
   * from the form itself.
   */
  Optional<Recorded> send(Staff staff, TypedForm form, Entry entry, String typedFrom) {
    form.askAboutDoubts();
    if (form.isFaulty()) {
      return Optional.empty();
    }
    Map<String, String> entered = new HashMap<>(form.entered());
    entered.put("action", form.name());
    entered.put(InboxAction.TYPED_FROM, typedFrom);
    entered.put(InboxAction.REFERRAL, entry.referralId());
    entered.put(
        "fileSha256", entry.file().array().length == 0 ? "" : Digest.of(entry.file().array()));
    InboxAction action =
        new InboxAction(
            staff.name(),
            staff.partner(),
            entry.auditAction(),
            entered,
            entry.event(),
            entry.check(),
            entry.source(),
            entry.then());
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
    String answer = new String(result.answer().body().array(), UTF_8);
    return Optional.of(
        new Recorded(answer.equals(InboxAction.UNCHANGED) ? "" : answer, result.resent()));
  }

  /** A field in which no file was chosen has no name. */
  static Bytes contentOf(@Nullable MultipartFile file, TypedForm form) throws IOException {
    if (file == null) {
      return NO_FILE;
    }
    form.require(
        !file.isEmpty() || StringUtils.isEmpty(file.getOriginalFilename()),
        file.getName(),
        "That file is empty. Save it again and attach it, or send the form without it.");
    return new Bytes(file.getBytes());
  }
}
