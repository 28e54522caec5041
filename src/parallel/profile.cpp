#include "parallel/profile.h"

#include <petscsys.h>

#include "parallel/petsc.h"

namespace aapdlp {
namespace {

constexpr std::array event_names{"PDHGPrimalSweep", "PDHGDualSweep", "PDHGAbsSweep",
                                 "PDHGExchange",    "PDHGCheck",     "AndersonGram",
                                 "PDHGPrecond",     "PDHGPricing",   "PDHGBlockSolve"};

// PETSc forgets its events when it is finalised, and the library may start it again.
bool events_are_registered = false;
std::array<PetscLogEvent, event_names.size()> event_ids{};

PetscErrorCode forget_events() {
  events_are_registered = false;
  return static_cast<PetscErrorCode>(0);
}

PetscLogEvent id_of(Event event) {
  if (!events_are_registered) {
    PetscClassId solver = 0;
    check_petsc(PetscClassIdRegister("aapdlp", &solver));
    for (std::size_t i = 0; i < event_names.size(); ++i) {
      check_petsc(PetscLogEventRegister(event_names[i], solver, &event_ids[i]));
    }
    check_petsc(PetscRegisterFinalize(forget_events));
    events_are_registered = true;
  }
  return event_ids[static_cast<std::size_t>(event)];
}

}  // namespace

LoggedStage::LoggedStage([[maybe_unused]] const char* name) {
  PetscLogStage stage = -1;
  check_petsc(PetscLogStageGetId(name, &stage));
  if (stage < 0) check_petsc(PetscLogStageRegister(name, &stage));
  check_petsc(PetscLogStagePush(stage));
}

// A destructor has nobody to tell of a failure.
LoggedStage::~LoggedStage() { static_cast<void>(PetscLogStagePop()); }

LoggedEvent::LoggedEvent(Event event, double flops) : id_(id_of(event)) {
  check_petsc(PetscLogEventBegin(id_, nullptr, nullptr, nullptr, nullptr));
  log_flops(flops);
}

LoggedEvent::~LoggedEvent() {
  static_cast<void>(PetscLogEventEnd(id_, nullptr, nullptr, nullptr, nullptr));
}

void log_flops([[maybe_unused]] double flops) { check_petsc(PetscLogFlops(flops)); }

StageClock::Scope::Scope(StageClock& clock, Stage stage)
    : logged_(names[static_cast<std::size_t>(stage)]),
      clock_(clock),
      outer_(clock.switch_to(stage)) {}

Stage StageClock::switch_to(Stage stage) {
  const double now = seconds();
  charged_[static_cast<std::size_t>(open_)] += now - std::exchange(opened_at_, now);
  return std::exchange(open_, stage);
}

std::vector<std::pair<std::string, double>> StageClock::by_stage() {
  switch_to(open_);
  std::vector<std::pair<std::string, double>> stages;
  for (std::size_t i = 0; i < names.size(); ++i) stages.emplace_back(names[i], charged_[i]);
  return stages;
}

}  // namespace aapdlp
