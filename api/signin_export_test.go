package api

import "github.com/light-workflow/light-workflow/api/internal/session"

// Sessions lets tests serve the handlers for signing in without the console's pages.
func (h *Handler) Sessions() *session.Sessions { return h.sessions }
