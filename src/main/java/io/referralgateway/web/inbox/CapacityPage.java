package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.CapacityStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Where a recipient says that it has no capacity for now. */
@Controller
@ConditionalOnWebApplication
final class CapacityPage {
  private final Setup setup;
  private final CapacityStore capacity;
  private final Database database;
  private final AuditTrail audit;

  CapacityPage(Setup setup, CapacityStore capacity, Database database, AuditTrail audit) {
    this.setup = setup;
    this.capacity = capacity;
    this.database = database;
    this.audit = audit;
  }

  @GetMapping("/inbox/capacity")
  String open(Authentication signedIn, Model model) {
    return page(Staff.of(signedIn, setup), TypedForm.blank(), model);
  }

  @PostMapping("/inbox/capacity")
  String change(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    TypedForm form = new TypedForm("capacity", given);
    boolean full = form.has("full");
    Optional<Instant> ends =
        Optional.of("from")
            .filter(form::has)
            .flatMap(
                field ->
                    form.date(
                        field,
                        staff.today().plusDays(1),
                        staff.today().plusYears(1),
                        "The date must be within a year from tomorrow."))
            .map(day -> day.atStartOfDay(staff.show().zone()).toInstant());
    if (form.isFaulty()) {
      response.setStatus(422);
      return page(staff, form, model);
    }
    database.run(
        () -> {
          if (full) {
            capacity.save(staff.partner().id(), new CapacityStore.NoCapacity(ends.orElse(null)));
          } else {
            capacity.remove(staff.partner().id());
          }
          audit.changed(
              staff.name(),
              "said that %s has %s"
                  .formatted(staff.partner().id(), full ? "no capacity" : "capacity"),
              "");
        });
    next.addFlashAttribute(
        "done",
        full
            ? "Referrers now see that you have no capacity."
            : "Referrers now see that you take referrals.");
    return "redirect:/inbox";
  }

  private String page(Staff staff, TypedForm form, Model model) {
    model
        .addAttribute("typed", form)
        .addAttribute("noCapacity", capacity.of(staff.partner().id(), Instant.now()).orElse(null));
    return "inbox/capacity";
  }
}
