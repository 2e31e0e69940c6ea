package io.referralgateway.web.notice;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.PatientNoticeSettings;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.web.RequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Where the provider of text messages posts what patients reply. Nothing of a reply is kept but an
 * opt-out.
 */
@Controller
@ConditionalOnWebApplication
final class TextReplies {

  private static final String PATH = PatientNotices.LINKS + "replies";

  /** Twilio's way to say that nothing is to be sent back. */
  private static final String NO_ANSWER = "<Response/>";

  private static final int LONGEST_BYTES = 64 * 1024;

  private final PatientNoticeSettings.@Nullable TextProvider provider;
  private final PatientNotices notices;

  TextReplies(Setup setup, PatientNotices notices) {
    this.provider = setup.settings().patientNotices().text();
    this.notices = notices;
  }

  @PostMapping(PATH)
  ResponseEntity<String> take(@RequestParam Map<String, String> given, HttpServletRequest request)
      throws IOException {
    if (provider == null
        || !requireNonNull(provider.replySecret()).matches(given.getOrDefault("secret", ""))) {
      throw RequestException.forbidden(
          "the address must end in ?secret= and gateway.patient-notices.text.reply-secret");
    }
    UnaryOperator<String> field = name -> given.getOrDefault(name, "");
    if (requireNonNullElse(request.getContentType(), "").contains("json")) {
      JsonNode body = json(request.getInputStream().readNBytes(LONGEST_BYTES));
      field = name -> body.at("/" + name.replace('.', '/')).asString("");
    }
    if (field.apply(provider.replyFrom()).isEmpty()) {
      throw RequestException.badRequest(
          "the reply has no value where gateway.patient-notices.text.reply-from says");
    }
    notices.replied(field.apply(provider.replyFrom()), field.apply(provider.replyText()));
    return ResponseEntity.ok().contentType(MediaType.TEXT_XML).body(NO_ANSWER);
  }

  private static JsonNode json(byte[] body) {
    try {
      return JsonMapper.shared().readTree(body);
    } catch (JacksonException unreadable) {
      throw RequestException.badRequest("the reply is not JSON, or is too long");
    }
  }
}
