package io.referralgateway.web.console;

import io.referralgateway.config.Setup;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.HeldMailText;
import io.referralgateway.operations.MessageText;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;

/** The messages that came in, and the bytes of whatever came in or went out. */
@Controller
@ConditionalOnWebApplication
final class MessagePages {
  private final Setup setup;
  private final MessageSearch messages;
  private final AdministratorActions actions;
  private final DisclosureStore disclosures;
  private final DeliveryStore deliveries;

  MessagePages(
      Setup setup,
      MessageSearch messages,
      AdministratorActions actions,
      DisclosureStore disclosures,
      DeliveryStore deliveries) {
    this.deliveries = deliveries;
    this.setup = setup;
    this.messages = messages;
    this.actions = actions;
    this.disclosures = disclosures;
  }

  @GetMapping("/console/messages")
  String list(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    SearchForm search = new SearchForm(given);
    Page<MessageSearch.Row> page =
        messages.find(
            search.value("q"),
            search.value("partner"),
            search.value("state").toUpperCase(Locale.ROOT),
            search.daysOrNone(setup.settings().zone()),
            search.value("after"),
            SearchForm.PAGE_SIZE);
    disclosures.listed(
        DisclosureStore.Reader.inConsole(Actor.of(signedIn).name()),
        "saw it in a list",
        page.rows().stream()
            .map(MessageSearch.Row::referralId)
            .filter(id -> !id.isEmpty())
            .toList());
    String id = StringUtils.strip(search.value("q"), "<> ");
    model
        .addAttribute("search", search)
        .addAttribute("page", page)
        .addAttribute(
            "sent",
            deliveries
                .byMailId(id)
                .or(() -> deliveries.byMailId("<" + id + ">"))
                .or(() -> deliveries.byId(id))
                .filter(sent -> !sent.referralId().isEmpty())
                .orElse(null));
    return "console/messages";
  }

  @GetMapping("/console/messages/{id}")
  String message(Authentication signedIn, @PathVariable String id, Model model) {
    MessageSearch.Row message =
        messages.byId(id).orElseThrow(() -> RequestException.notFound("message"));
    Bytes content = content(signedIn, id);
    Optional<HeldMailText> mail = asMail(content);
    String text = MessageText.of(content, mail, setup.settings().limits());
    model
        .addAttribute("message", message)
        .addAttribute("text", text)
        .addAttribute(
            "part2", text.contains(Part2Notice.LABEL) ? setup.settings().part2Notice() : null)
        .addAttribute("answer", MessageText.of(messages.answer(id), setup.settings().limits()))
        .addAttribute("files", files(mail));
    return "console/message";
  }

  @GetMapping("/console/messages/{id}/files/{index:\\d{1,5}}")
  ResponseEntity<byte[]> file(
      Authentication signedIn, @PathVariable String id, @PathVariable int index) {
    AttachedFile file =
        files(asMail(content(signedIn, id))).stream()
            .skip(index)
            .findFirst()
            .orElseThrow(() -> RequestException.notFound("file"));
    return Downloads.of(id + "-" + (index + 1), file);
  }

  @GetMapping({"/console/messages/{id}/content", "/console/deliveries/{id}/content"})
  ResponseEntity<byte[]> download(Authentication signedIn, @PathVariable String id) {
    return Downloads.ofMessage(id, content(signedIn, id));
  }

  private Bytes content(Authentication signedIn, String id) {
    return actions
        .heldItems(Actor.of(signedIn).name())
        .content(id)
        .orElseThrow(() -> RequestException.notFound("message"));
  }

  private Optional<HeldMailText> asMail(Bytes content) {
    return HeldMailText.of(content, setup.settings().limits().structure());
  }

  private static List<AttachedFile> files(Optional<HeldMailText> mail) {
    return mail.map(view -> view.mail().enclosures()).orElse(List.of());
  }
}
