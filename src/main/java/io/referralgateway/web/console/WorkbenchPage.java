package io.referralgateway.web.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.operations.MessageText;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.translate.Explanation;
import io.referralgateway.translate.Preview;
import io.referralgateway.translate.Translation;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.lang3.math.NumberUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.multipart.MultipartFile;

/** Translates a pasted message as {@code translate --explain} does. Nothing is stored or sent. */
@Controller
@ConditionalOnWebApplication
final class WorkbenchPage {
  private final Setup setup;

  WorkbenchPage(Setup setup) {
    this.setup = setup;
  }

  @ModelAttribute("reportable")
  List<State> reportable() {
    return List.of(State.values());
  }

  @GetMapping("/console/workbench")
  String empty(Model model) {
    model.addAttribute("form", new SearchForm(Map.of()));
    return "console/workbench";
  }

  @PostMapping("/console/workbench")
  String translate(
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile file,
      Model model)
      throws IOException {
    SearchForm form = new SearchForm(given);
    model.addAttribute("form", form);
    Partner recipient =
        setup
            .directory()
            .byId(form.value("to"))
            .orElseThrow(() -> RequestException.badRequest("choose a recipient"));
    Preview preview =
        new Preview(
            setup,
            setup.directory().byId(form.value("from")).orElse(null),
            recipient,
            State.named(form.value("status")).orElse(null));
    try {
      byte[] input =
          file == null || file.isEmpty() ? pasted(form.value("message")) : file.getBytes();
      int count = input.length == 0 ? 0 : preview.split(input).size();
      model.addAttribute("count", count);
      byte[] message = preview.nthOf(input, count == 1 ? 1 : NumberUtils.toInt(form.value("nth")));
      Translation translation = preview.translate(message);
      List<String> obstacles = preview.obstacles(message, translation);
      model
          .addAttribute(
              "text", MessageText.of(Bytes.of(translation.text()), setup.settings().limits()))
          .addAttribute(
              "findings",
              Stream.concat(
                      obstacles.stream()
                          .map(line -> line.replaceFirst("; --from names a partner", "")),
                      translation.errors().stream().map(Finding::line))
                  .toList())
          .addAttribute(
              "warnings",
              (translation.extension().equals("json")
                          && !PlainMessage.looksLike(translation.text())
                          && translation.findings().isEmpty()
                      ? setup
                          .validators()
                          .of(Guides.of(recipient))
                          .validate(Fhir.parse(translation.text()))
                      : translation.findings())
                  .stream()
                      .filter(finding -> !finding.isError())
                      .map(Finding::line)
                      .distinct()
                      .toList())
          .addAttribute(
              "remarks",
              translation.remarks().stream().filter(line -> !obstacles.contains(line)).toList())
          .addAttribute(
              "explanation",
              Explanation.isQuick(message)
                  ? Explanation.of(preview, message, translation).stream()
                      .map(Splitter.on('\t').limit(3)::splitToList)
                      .toList()
                  : List.of());
    } catch (Refusal refusal) {
      model.addAttribute("error", "Not translated: " + refusal.text());
    }
    return "console/workbench";
  }

  /** Pasted text is Unicode, whatever MSH-18 says, and the byte order mark tells the reader so. */
  private static byte[] pasted(String text) {
    return (text.startsWith("MSH") ? "\uFEFF" + text : text).getBytes(UTF_8);
  }
}
