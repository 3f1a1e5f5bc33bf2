"""Infection risk against profit, for one business."""
