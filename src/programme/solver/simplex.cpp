// The calls to Clp that allocate or compute. Each returns whether it succeeded, so that no exception reaches Rust.

#include "Clp_C_Interface.h"

namespace {

template <typename Call> bool succeeds(Call call) noexcept {
  try {
    call();
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace

// Matches the struct of the same name in clp.rs.
struct Vectors {
  int count;
  const int *starts, *indices;
  const double *elements, *lower, *upper, *costs;
};

extern "C" {

// Null where it fails.
Clp_Simplex *harvestflow_clp_new() noexcept {
  Clp_Simplex *model = nullptr;
  succeeds([&] { model = Clp_newModel(); });
  return model;
}

bool harvestflow_clp_delete(Clp_Simplex *model) noexcept {
  return succeeds([&] { Clp_deleteModel(model); });
}

bool harvestflow_clp_set_scaling(Clp_Simplex *model, int mode) noexcept {
  return succeeds([&] { Clp_scaling(model, mode); });
}

bool harvestflow_clp_add_rows(Clp_Simplex *model, const Vectors *rows) noexcept {
  return succeeds([&] {
    Clp_addRows(model, rows->count, rows->lower, rows->upper, rows->starts, rows->indices, rows->elements);
  });
}

bool harvestflow_clp_add_columns(Clp_Simplex *model, const Vectors *columns) noexcept {
  return succeeds([&] {
    Clp_addColumns(model, columns->count, columns->lower, columns->upper, columns->costs, columns->starts,
                   columns->indices, columns->elements);
  });
}

bool harvestflow_clp_set_costs(Clp_Simplex *model, const double *costs) noexcept {
  return succeeds([&] { Clp_chgObjCoefficients(model, costs); });
}

bool harvestflow_clp_set_row_bounds(Clp_Simplex *model, const double *lower, const double *upper) noexcept {
  return succeeds([&] {
    Clp_chgRowLower(model, lower);
    Clp_chgRowUpper(model, upper);
  });
}

bool harvestflow_clp_set_column_bounds(Clp_Simplex *model, const double *lower, const double *upper) noexcept {
  return succeeds([&] {
    Clp_chgColumnLower(model, lower);
    Clp_chgColumnUpper(model, upper);
  });
}

bool harvestflow_clp_set_basis(Clp_Simplex *model, const unsigned char *statuses) noexcept {
  return succeeds([&] { Clp_copyinStatus(model, statuses); });
}

bool harvestflow_clp_set_values(Clp_Simplex *model, const double *values) noexcept {
  return succeeds([&] { Clp_setColSolution(model, values); });
}

bool harvestflow_clp_solve(Clp_Simplex *model, bool isDual, bool fromValues) noexcept {
  return succeeds([&] { isDual ? Clp_dual(model, 0) : Clp_primal(model, fromValues); });
}
}
